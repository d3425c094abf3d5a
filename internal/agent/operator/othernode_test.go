package operator_test

import (
	"bytes"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

// otherNode is a source node that hears of no transaction, and of blocks only when the test says so.
type otherNode struct {
	*regtesttest.Network
	env agent.Env
}

func newOtherNode(w *agenttest.World) otherNode {
	other := otherNode{regtesttest.Start(w.T, regtest.Options{}), w.Env(devnet.OperatorAccount)}
	other.env.Node, other.env.Chain = other.Client, evidence.New(other.Client)
	copyBlocks(w, w.Miner, other.Node)
	return other
}

func copyBlocks(w *agenttest.World, from, to *regtest.Node) {
	for height := to.Tip().Height + 1; height <= from.Tip().Height; height++ {
		block, err := from.BlockAt(height)
		require.NoError(w.T, err)
		require.NoError(w.T, to.SubmitBlock(block))
	}
}

// passDeadlines takes the source's median time beyond the hour that withdrawals have, in empty blocks.
func passDeadlines(w *agenttest.World) {
	w.SetSourceClock(90 * time.Minute)
	for range 6 {
		w.MineWith()
	}
}

func TestOperatorPaysOnceAcrossNodesThatShareNoMempool(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	crossInPieces(w)
	other, dir := newOtherNode(w), t.TempDir()
	onFirst := func() { w.Round(w.RestartOperator(w.Env(devnet.OperatorAccount), dir)) }
	onOther := func() { w.Round(w.RestartOperator(other.env, dir)) }
	for _, c := range []struct {
		name   string
		change func()
	}{
		{"the other node takes the same payment", func() {}},
		{"it refuses that, and takes smaller ones", func() { other.Node.SetPolicy(regtest.Policy{DataCarrierSize: 42}) }},
		{"the files are lost too", func() { dir = t.TempDir() }},
	} {
		for _, miners := range [][2]*regtest.Node{{w.Miner, other.Node}, {other.Node, w.Miner}} {
			payee := w.Burn(3)
			onFirst()
			c.change()
			onOther()
			require.Equal(t, []int64{300 * doge, 300 * doge}, []int64{w.SourceBalance(payee), wallet.Sum(other.Node.Coins(payee))}, c.name)

			// Each node then mines whatever it still holds.
			for _, next := range [][2]*regtest.Node{miners, {miners[1], miners[0]}} {
				_, err := next[0].Mine(1)
				require.NoError(t, err)
				copyBlocks(w, next[0], next[1])
				onOther()
				onFirst()
			}
			require.Equal(t, 300*doge, w.SourceBalance(payee), c.name)
			require.Empty(t, mempool(w), c.name)
		}
	}

	// A node that lacks the block with a payment is waited for, or else is given one that cannot confirm.
	payee := w.Burn(1)
	onFirst()
	w.Mine(1)
	onFirst()
	require.ErrorContains(t, w.RestartOperator(other.env, dir).Round(w.Ctx), "the source node is behind")
	w.Round(w.RestartOperator(other.env, t.TempDir(), func(c *operator.Config) { c.Fees.MinRate = doge }))
	require.Equal(t, 100*doge, wallet.Sum(other.Node.Coins(payee)))
	copyBlocks(w, w.Miner, other.Node)
	other.Mine(t, 1)
	copyBlocks(w, other.Node, w.Miner)
	require.Equal(t, 100*doge, w.SourceBalance(payee))
	requireAllPaid(w, 19)
}

func TestOperatorStartsNoPaymentAfterADeadlineThatItHasNotSeenPass(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	payee, behind := w.Burn(1), newOtherNode(w)

	// The deadline passes after the round has read the source.
	pass := sync.OnceFunc(func() { passDeadlines(w) })
	delayed := w.RestartOperator(w.EnvThroughProxy(func(request []byte, reply func() []byte) []byte {
		if bytes.Contains(request, []byte("estimatesmartfee")) {
			pass()
		}
		return reply()
	}), t.TempDir())
	w.Round(delayed)
	require.Zero(t, w.SourceBalance(payee))
	require.Equal(t, []string{"missed_deadline"}, alertKinds(delayed))

	// The history shows that it has passed, and the node does not.
	w.Relay()
	misled := w.RestartOperator(behind.env, t.TempDir())
	w.Round(misled)
	require.Empty(t, behind.Node.Coins(payee))
	require.Equal(t, []string{"missed_deadline"}, alertKinds(misled))
}

func TestOperatorOutbidsAPayeeToTakeBackALatePayment(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	o := w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir(), func(c *operator.Config) { c.Fees.BumpAfter = 1 })
	payee := w.Burn(1)
	w.Round(o)
	spendOn(w, payee, 1, 20*wallet.DefaultFeeRate)
	passDeadlines(w)
	w.Round(o)
	require.Positive(t, w.SourceBalance(payee), "the first cancellation pays less than the two that it must evict")
	for range 8 {
		w.MineWith()
		w.Round(o)
	}
	require.Zero(t, w.SourceBalance(payee))
}

func TestOperatorGivesNoNodeALatePaymentThatItCannotCancel(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	payee, dir := w.Burn(1), t.TempDir()
	w.Round(w.RestartOperator(w.Env(devnet.OperatorAccount), dir))
	passDeadlines(w)
	other := newOtherNode(w)
	// At this rate the fee coins do not cover a cancellation.
	unaffordable := func(c *operator.Config) { c.Fees.MinRate = 1000 * doge }
	require.ErrorIs(t, w.RestartOperator(other.env, dir, unaffordable).Round(w.Ctx), wallet.ErrInsufficientFunds)
	require.Empty(t, other.Node.Coins(payee))
}
