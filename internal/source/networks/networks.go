// Package networks finds the network that a user names or a node follows, and says so by name if it is one
// that package nakamoto has no rules for. The chain does not use it, since the text of its errors is consensus.
package networks

import (
	"fmt"
	"strings"

	"github.com/btcsuite/btcd/chaincfg"
	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// unsupported maps Bitcoin's other networks to their genesis blocks. A custom signet has the default one's.
var unsupported = map[string]string{
	"testnet4": "00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043",
	"signet":   chaincfg.SigNetParams.GenesisHash.String(),
	"simnet":   chaincfg.SimNetParams.GenesisHash.String(),
}

const notSupported = "That network is not supported: use bitcoin, bitcoin-testnet (which is testnet3) or bitcoin-regtest"

// ByName returns the network that has a name.
func ByName(name string) (*nakamoto.Network, error) {
	if short := strings.TrimPrefix(strings.ToLower(name), "bitcoin-"); unsupported[short] != "" {
		return nil, fmt.Errorf("%q is Bitcoin's %s. %s", name, short, notSupported)
	}
	return nakamoto.NetworkByName(name)
}

// OfNode returns the network of a node that has a genesis block. Its error calls the node by the name given.
func OfNode(node string, genesis chainhash.Hash) (*nakamoto.Network, error) {
	if network, known := nakamoto.NetworkByGenesis(genesis); known {
		return network, nil
	}
	for name, hash := range unsupported {
		if hash == genesis.String() {
			return nil, fmt.Errorf("%s is on Bitcoin's %s. %s", node, name, notSupported)
		}
	}
	return nil, fmt.Errorf("%s is on an unknown network, with genesis block %s", node, genesis)
}
