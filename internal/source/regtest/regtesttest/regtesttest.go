// Package regtesttest starts the embedded Dogecoin network for a test.
package regtesttest

import (
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// FundedHeight is the height of a network that StartFunded returns.
const FundedHeight = regtest.Maturity + 40

// Network is a node, its server on a free loopback port, and a client of it.
type Network struct {
	Node   *regtest.Node
	Server *regtest.Server
	Client *rpc.Client
}

// Open opens a node without a server, and closes it when the test ends.
func Open(tb testing.TB, options regtest.Options) *regtest.Node {
	tb.Helper()
	node, err := regtest.Open(options)
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, node.Close()) })
	return node
}

// Start starts a network, and stops it when the test ends.
func Start(tb testing.TB, options regtest.Options) *Network {
	tb.Helper()
	node := Open(tb, options)
	server, err := regtest.Serve(node, regtest.ServerOptions{})
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, server.Close()) })
	client, err := rpc.New(server.ClientConfig())
	require.NoError(tb, err)
	tb.Cleanup(client.Close)
	return &Network{Node: node, Server: server, Client: client}
}

// StartFunded starts a network whose wallet can spend 20 million DOGE.
func StartFunded(tb testing.TB, options regtest.Options) *Network {
	tb.Helper()
	network := Start(tb, options)
	_, err := network.Node.Premine(FundedHeight)
	require.NoError(tb, err)
	return network
}

// Mine mines count blocks.
func (n *Network) Mine(tb testing.TB, count int) {
	tb.Helper()
	_, err := n.Node.Mine(count)
	require.NoError(tb, err)
}

// Fund pays a key one coin of each value, mines a block, and returns the coins.
func (n *Network) Fund(tb testing.TB, key *wallet.Key, values ...int64) []wallet.Coin {
	tb.Helper()
	outputs := make([]*wire.TxOut, len(values))
	for i, value := range values {
		outputs[i] = wire.NewTxOut(value, key.Script())
	}
	tx, err := n.Node.Pay(outputs...)
	require.NoError(tb, err)
	n.Mine(tb, 1)
	return wallet.CoinsOf(tx, key)
}

// NewKey returns a random key.
func NewKey(tb testing.TB) *wallet.Key {
	tb.Helper()
	key, err := wallet.NewKey()
	require.NoError(tb, err)
	return key
}
