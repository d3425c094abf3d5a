//go:build e2e

package conformance

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// draft describes a merge-mined block. Whatever a case changes, solve makes the
// hashes and the work fit, so that the block breaks only the rule in question.
type draft struct {
	wire.BlockHeader
	chainDepth, coinbaseDepth int
	slotOffset                int32 // from the chain's rightful slot
	// script lays out the parent's coinbase script. The tail is a size and a nonce.
	script func(root, tail []byte) []byte
	// beforeRoot changes the AuxPoW before the parent's Merkle root is set, and
	// afterWork once all is done.
	beforeRoot, afterWork func(*nakamoto.AuxPoW)
	wrongRoot, noWork     bool
}

var marker = []byte{0xfa, 0xbe, 0x6d, 0x6d}

func (d draft) solve(target uint32) *nakamoto.Header {
	header := &nakamoto.Header{BlockHeader: d.BlockHeader}
	worker := &header.BlockHeader
	if d.Version&auxPoWFlag != 0 {
		header.AuxPoW = d.auxPoW()
		worker = &header.AuxPoW.Parent
	}
	for nakamoto.DogecoinRegtest.MeetsTarget(worker, target) == d.noWork {
		worker.Nonce++
	}
	if d.afterWork != nil {
		header.AuxPoW.ParentHash = worker.BlockHash()
		d.afterWork(header.AuxPoW)
	}
	return header
}

func (d draft) auxPoW() *nakamoto.AuxPoW {
	const nonce = 0xfeedbeef
	aux := &nakamoto.AuxPoW{
		ChainBranch: branch(d.chainDepth), CoinbaseBranch: branch(d.coinbaseDepth),
		ChainIndex: nakamoto.ExpectedChainIndex(nonce, d.Version>>16, d.chainDepth) ^ d.slotOffset,
		Parent:     wire.BlockHeader{Version: 0x20000000, Timestamp: d.Timestamp},
	}
	script := nakamoto.AuxPoWCommitment(nakamoto.FoldBranch(d.BlockHash(), aux.ChainBranch, uint32(aux.ChainIndex)), d.chainDepth, nonce)
	if d.script != nil {
		script = d.script(script[4:36], script[36:])
	}
	aux.Coinbase = realnode.Coinbase(script, wire.NewTxOut(coin, alwaysTrue))
	if d.beforeRoot != nil {
		d.beforeRoot(aux)
	}
	if !d.wrongRoot {
		aux.Parent.MerkleRoot = nakamoto.FoldBranch(aux.Coinbase.TxHash(), aux.CoinbaseBranch, uint32(aux.CoinbaseIndex))
	}
	return aux
}

func branch(depth int) (hashes []chainhash.Hash) {
	for i := range depth {
		hashes = append(hashes, chainhash.HashH([]byte{byte(i)}))
	}
	return hashes
}

// implementations holds the three checkers of headers that are compared: dogecoind, the embedded
// network and Step. They share one chain and one clock.
type implementations struct {
	core     *realnode.Node
	embedded *regtesttest.Network
	state    nakamoto.State
	now      time.Time
}

func TestDogecoindAgreesWithStep(t *testing.T) {
	t.Parallel()
	j := &implementations{core: realnode.Dogecoin(t, realnode.Empty(), realnode.Args("-disablewallet")), now: time.Now().Truncate(time.Second)}
	j.embedded, j.state = regtesttest.Start(t, regtest.Options{Clock: func() time.Time { return j.now }}), j.core.Network.Genesis()
	require.NoError(t, rpctest.SetMockTime(t.Context(), j.core.Client, j.now))
	for _, c := range headerCases(j) {
		for j.state.Height+1 < c.height {
			j.accept(t, j.core.Build(j.state))
		}
		require.True(t, c.height == 0 || j.state.Height+1 == c.height, "%s comes too late", c.name)
		t.Run(c.name, func(t *testing.T) { j.requireSameVerdict(t, c) })
	}
}

func (j *implementations) requireSameVerdict(t *testing.T, c headerCase) {
	network, block := j.core.Network, j.core.Build(j.state)
	d := draft{BlockHeader: block.Header.BlockHeader}
	c.change(&d)
	target := d.Bits
	if c.rule == nakamoto.RuleTarget { // no hash meets an illegal target
		target = j.state.Bits
	}
	block.Header = d.solve(target)
	// Step sees the bytes that dogecoind sees.
	header := must(network.ParseHeader(block.Header.Bytes()))
	_, verdict := network.Step(j.state, header, j.now.Add(nakamoto.MaxFutureDrift).Unix())
	if c.rule == "" {
		require.NoError(t, verdict)
		j.accept(t, block)
		served := must(j.core.Client.Header(t.Context(), j.state.Hash))
		require.Equal(t, header.Bytes(), served.Bytes())
		return
	}
	assert.ErrorIs(t, verdict, c.rule)
	logged := len(j.core.Log())
	refusal := rpctest.SubmitBlock(t.Context(), j.core.Client, block)
	requireCode(t, rpc.CodeRejected, refusal)
	// Its reply lumps many rules together, and its log tells them apart.
	said := refusal.Error() + "\n" + j.core.Log()[logged:]
	require.True(t, strings.Contains(said, c.reason), "dogecoind does not say %q, but %s", c.reason, said)
	require.Equal(t, refusal, rpctest.SubmitBlock(t.Context(), j.embedded.Client, block))
}

func (j *implementations) accept(t *testing.T, block *nakamoto.Block) {
	require.NoError(t, rpctest.SubmitBlock(t.Context(), j.core.Client, block))
	require.NoError(t, j.embedded.Node.SubmitBlock(block))
	j.state = must(j.core.Network.Step(j.state, block.Header, math.MaxUint32))
	require.Equal(t, j.state.Hash, must(j.core.Client.BlockHash(t.Context(), j.state.Height)))
}

func filler(size int) []byte { return slices.Repeat([]byte{0x42}, size) }
