package agent_test

import (
	"bytes"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// otherNode is a source node that hears of no transaction, and of blocks only when the test says so.
type otherNode struct {
	*regtesttest.Network
	env agent.Env
}

func (w *world) newOtherNode() otherNode {
	other := otherNode{regtesttest.Start(w.t, regtest.Options{}), w.env(devnet.OperatorAccount)}
	other.env.Node, other.env.Chain = other.Client, evidence.New(other.Client)
	w.copyBlocks(w.Miner, other.Node)
	return other
}

func (w *world) copyBlocks(from, to *regtest.Node) {
	for height := to.Tip().Height + 1; height <= from.Tip().Height; height++ {
		block, err := from.BlockAt(height)
		require.NoError(w.t, err)
		require.NoError(w.t, to.SubmitBlock(block))
	}
}

// passDeadlines takes the source's median time beyond the hour that withdrawals have, in empty blocks.
func (w *world) passDeadlines() {
	w.setSourceClock(90 * time.Minute)
	for range 6 {
		w.mineWith()
	}
}

func TestOperatorPaysOnceAcrossNodesThatShareNoMempool(t *testing.T) {
	w := newWorld(t)
	w.crossInPieces()
	other, dir := w.newOtherNode(), t.TempDir()
	onFirst := func() { w.round(w.newOperator(w.env(devnet.OperatorAccount), dir)) }
	onOther := func() { w.round(w.newOperator(other.env, dir)) }
	for _, c := range []struct {
		name   string
		change func()
	}{
		{"the other node takes the same payment", func() {}},
		{"it refuses that, and takes smaller ones", func() { other.Node.SetPolicy(regtest.Policy{DataCarrierSize: 42}) }},
		{"the files are lost too", func() { dir = t.TempDir() }},
	} {
		for _, miners := range [][2]*regtest.Node{{w.Miner, other.Node}, {other.Node, w.Miner}} {
			payee := w.burn(3)
			onFirst()
			c.change()
			onOther()
			require.Equal(t, []int64{300 * doge, 300 * doge}, []int64{w.holds(payee), wallet.Sum(other.Node.Coins(payee))}, c.name)

			// Each node then mines whatever it still holds.
			for _, next := range [][2]*regtest.Node{miners, {miners[1], miners[0]}} {
				_, err := next[0].Mine(1)
				require.NoError(t, err)
				w.copyBlocks(next[0], next[1])
				onOther()
				onFirst()
			}
			require.Equal(t, 300*doge, w.holds(payee), c.name)
			require.Empty(t, w.mempool(), c.name)
		}
	}

	// A node that lacks the block with a payment is waited for, or else is given one that cannot confirm.
	payee := w.burn(1)
	onFirst()
	w.mine(1)
	onFirst()
	require.ErrorContains(t, w.newOperator(other.env, dir).Round(w.ctx), "the source node is behind")
	w.round(w.newOperator(other.env, t.TempDir(), func(c *operator.Config) { c.Fees.MinRate = doge }))
	require.Equal(t, 100*doge, wallet.Sum(other.Node.Coins(payee)))
	w.copyBlocks(w.Miner, other.Node)
	other.Mine(t, 1)
	w.copyBlocks(other.Node, w.Miner)
	require.Equal(t, 100*doge, w.holds(payee))
	w.requireAllPaid(19)
}

func TestOperatorStartsNoPaymentAfterADeadlineThatItHasNotSeenPass(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	payee, behind := w.burn(1), w.newOtherNode()

	// The deadline passes after the round has read the source.
	pass := sync.OnceFunc(w.passDeadlines)
	slow := w.newOperator(w.envThroughProxy(func(request []byte, reply func() []byte) []byte {
		if bytes.Contains(request, []byte("estimatesmartfee")) {
			pass()
		}
		return reply()
	}), t.TempDir())
	w.round(slow)
	require.Zero(t, w.holds(payee))
	require.Equal(t, []string{"missed_deadline"}, alertKinds(slow))

	// The history shows that it has passed, and the node does not.
	w.relay()
	misled := w.newOperator(behind.env, t.TempDir())
	w.round(misled)
	require.Empty(t, behind.Node.Coins(payee))
	require.Equal(t, []string{"missed_deadline"}, alertKinds(misled))
}

func TestOperatorOutbidsAPayeeToTakeBackALatePayment(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	o := w.newOperator(w.env(devnet.OperatorAccount), t.TempDir(), func(c *operator.Config) { c.Fees.BumpAfter = 1 })
	payee := w.burn(1)
	w.round(o)
	w.spendOn(payee, 1, 20*wallet.DefaultFeeRate)
	w.passDeadlines()
	w.round(o)
	require.Positive(t, w.holds(payee), "the first cancellation pays less than the two that it must evict")
	for range 8 {
		w.mineWith()
		w.round(o)
	}
	require.Zero(t, w.holds(payee))
}

func TestOperatorGivesNoNodeALatePaymentThatItCannotCancel(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	payee, dir := w.burn(1), t.TempDir()
	w.round(w.newOperator(w.env(devnet.OperatorAccount), dir))
	w.passDeadlines()
	other := w.newOtherNode()
	// At this rate the fee coins do not cover a cancellation.
	unaffordable := func(c *operator.Config) { c.Fees.MinRate = 1000 * doge }
	require.ErrorIs(t, w.newOperator(other.env, dir, unaffordable).Round(w.ctx), wallet.ErrInsufficientFunds)
	require.Empty(t, other.Node.Coins(payee))
}
