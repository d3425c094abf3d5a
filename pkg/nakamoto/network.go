package nakamoto

import (
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/btcsuite/btcd/chaincfg"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

// Network is the immutable set of rules of one source chain. The zero value is
// not usable: take one of the package's variables, or call [NetworkByName].
type Network struct {
	name string
	*family

	genesis     wire.BlockHeader
	knownBlocks map[uint32]chainhash.Hash
	limit       *big.Int // the easiest target
	limitBits   uint32

	fixedDifficulty bool // regtest: every block has limitBits
	lateBlocksEasy  bool // testnet: a block that comes late has limitBits
	anyChainID      bool

	// Heights from which a rule applies.
	auxPoWHeight uint32
	minVersions  []minVersion

	earlyMaturity, maturity uint32 // before DigiShield, and from then on

	encoding encoding
}

// family is what the networks of one coin have in common.
type family struct {
	coin         string
	spacing      int64  // seconds between blocks, on average
	period       uint32 // blocks between retargets, DigiShield aside
	minPayment   int64
	maxAmount    int64
	maxBlockSize int // bytes, with Dogecoin's AuxPoW or Bitcoin's witnesses
}

// minVersion is a soft fork that retired the versions below its own.
type minVersion struct {
	height  uint32
	version int32
}

// encoding holds the bytes that tell one network's addresses and keys from
// another's.
type encoding struct {
	pubKeyHash, scriptHash, privateKey byte
	hdPublic, hdPrivate                [4]byte
	segwitPrefix                       string // empty without segwit
}

// NetworkByGenesis returns the network whose first block has the hash, if there is one.
func NetworkByGenesis(hash chainhash.Hash) (*Network, bool) {
	for _, n := range networks {
		if n.Genesis().Hash == hash {
			return n, true
		}
	}
	return nil, false
}

// NetworkByName returns the network that has the given [Network.Name].
func NetworkByName(name string) (*Network, error) {
	names := make([]string, len(networks))
	for i, n := range networks {
		if n.name == name {
			return n, nil
		}
		names[i] = n.name
	}
	return nil, fmt.Errorf("unknown network %.40q: choose one of %s", name, strings.Join(names, ", "))
}

// Name returns "dogecoin" or "bitcoin", followed by "-testnet" or "-regtest"
// off the main network.
func (n *Network) Name() string { return n.name }

// Coin returns the ticker, "DOGE" or "BTC".
func (n *Network) Coin() string { return n.coin }

// BlockInterval returns the time between blocks that the network aims at.
func (n *Network) BlockInterval() time.Duration { return time.Duration(n.spacing) * time.Second }

// MinPayment returns the smallest output, in base units, that nodes relay to
// any standard address without a penalty.
func (n *Network) MinPayment() int64 { return n.minPayment }

// MaxAmount returns the largest legal output, in base units.
func (n *Network) MaxAmount() int64 { return n.maxAmount }

// CoinbaseMaturity returns how many blocks above the given height the coinbase
// of that height can first be spent.
func (n *Network) CoinbaseMaturity(height uint32) uint32 {
	if height < digiShieldHeight {
		return n.earlyMaturity
	}
	return n.maturity
}

// GenesisHeader returns a copy of the header at height 0.
func (n *Network) GenesisHeader() *Header { return &Header{BlockHeader: n.genesis} }

// Genesis returns the state at height 0, as a checkpoint: its work is zero.
func (n *Network) Genesis() State { return n.record(State{}, 0, &n.genesis) }

// ChainParams returns new parameters with which btcutil can encode this
// network's addresses and keys. Their consensus fields are unset.
func (n *Network) ChainParams() *chaincfg.Params {
	return &chaincfg.Params{
		Name:             n.name,
		PubKeyHashAddrID: n.encoding.pubKeyHash,
		ScriptHashAddrID: n.encoding.scriptHash,
		PrivateKeyID:     n.encoding.privateKey,
		HDPublicKeyID:    n.encoding.hdPublic,
		HDPrivateKeyID:   n.encoding.hdPrivate,
		Bech32HRPSegwit:  n.encoding.segwitPrefix,
	}
}

func (n *Network) isDogecoin() bool { return n.family == dogecoinFamily }
