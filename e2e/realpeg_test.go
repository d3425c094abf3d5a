//go:build e2e

package e2e

import (
	"io"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestARoundTripOnARealNode(t *testing.T) {
	onEachRealNode(t, func(t *testing.T, start nodeStarter) {
		p := startRealPeg(t, start, "", "")
		first := p.source.Height()
		metrics := p.freeAddress()
		relayer := p.openTerminal("agent relayer reporter --from relayer")
		payer := p.openTerminal("agent operator --from operator --metrics-address %s", metrics).shows("no_fee_coins")
		status, health := p.fetch("http://" + metrics + "/healthz")
		require.Equal(t, []any{http.StatusServiceUnavailable, "no_fee_coins"}, []any{status, health.at("alerts.operator.0.kind")})
		p.fundOperator()
		p.awaitBridge(2, bridgetypes.BridgeOpen)

		// The second Crosser's wallet pays a coin more than the bridge can take.
		refunds := p.newPayee()
		for _, paid := range []int64{2, 3} {
			cross := p.openTerminal("cross 2 --refund-address %s --from crosser --yes -o json", refunds).shows(`"registered"`)
			head := p.find(`"address":"(\w+)"`, cross.screen())
			if p.isDogecoin() {
				p.run("source send %d %s", paid, head)
			} else {
				p.pay(head, 100*paid)
			}
			p.mineUntil("the mint", cross.isOver)
			cross.end(asAsked)
		}
		require.EqualValues(t, 2*198, p.tokens())
		if p.isDogecoin() {
			relay, err := p.chain.RelayStatus(t.Context(), 1)
			require.NoError(t, err)
			relayed, err := p.source.Client.BlockAt(t.Context(), relay.Tip.Height)
			require.NoError(t, err)
			require.Equal(t, relay.Tip.Hash, relayed.Header.BlockHash().String())
			require.NotNil(t, relayed.Header.AuxPoW)
		}

		// The node goes away, and comes back with a new cookie.
		p.source.Stop()
		relayer.shows("cannot reach the node")
		p.source.Restart()

		payee := p.newPayee()
		redeem := p.openTerminal("redeem 3 %s --from crosser --yes -o json", payee)
		p.mineUntil("the payments", redeem.isOver)
		redeem.end(asAsked)
		require.Equal(t, []float64{200, 100}, p.paymentsTo(payee, first))
		if p.isDogecoin() {
			owned, err := p.source.Client.ListUnspent(t.Context(), 1, payee)
			require.NoError(t, err)
			require.True(t, len(owned) == 2 && owned[0].Spendable && owned[1].Spendable, "the node's wallet can spend both")
		}
		require.InDeltaSlice(t, []float64{100}, p.paymentsTo(refunds, first), 1)
		require.Len(t, p.paymentsTo(refunds, first), 1)
		p.awaitBridge(4, bridgetypes.BridgeOpen)
		p.audit()

		p.mineUntil("the Operator to be healthy", func() bool { status, _ := p.fetch("http://" + metrics + "/healthz"); return status == http.StatusOK })
		p.contains(p.scrape(metrics), "wowd_agent_healthy 1", "wowd_operator_open_bridges 2", `wowd_agent_rounds_total{loop="operator",outcome="ok"}`)
		secrets := p.parse(p.run("agent keys --from operator --unsafe-show-secrets -o json"))
		for _, agent := range []*terminal{relayer, payer} {
			require.NoError(t, agent.process.Process.Signal(syscall.SIGTERM))
			log := agent.end(0)
			for line := range strings.Lines(log) {
				require.NotNil(t, p.parse(line).at("msg"))
			}
			require.Contains(t, log, `"msg":"stopped"`)
			for _, secret := range []string{secrets.text("0.secret"), secrets.text("1.secret"), p.source.Password, "abandon"} {
				require.False(t, secret != "" && strings.Contains(log, secret), "the log holds a secret")
			}
		}
	})
}

func (u *user) scrape(address string) string {
	client := http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}
	res, err := client.Get("http://" + address + "/metrics")
	require.NoError(u.t, err)
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	require.NoError(u.t, err)
	return string(body)
}

func TestShallowReorganisationsOnARealNode(t *testing.T) {
	onEachRealNode(t, func(t *testing.T, start nodeStarter) {
		p := startRealPeg(t, start, "", "")
		first := p.source.Height()
		p.fundOperator()
		agent := p.openTerminal("agent relayer reporter operator --from operator --relayer-submit-every 1ms")
		isRelayed := func(height uint32) func() bool {
			return func() bool {
				relay, err := p.chain.RelayStatus(t.Context(), 1)
				return err == nil && relay.Tip.Height >= height
			}
		}

		// A lock is in the witness of a submission, and then in no block.
		lock := p.lock(1, 200)
		p.source.Mine(realConfirmations - 1)
		p.await("the blocks below the lock to be relayed", isRelayed(p.source.Height()-realConfirmations))
		p.source.Reorganise(realConfirmations-1, 1, realnode.ToMempool)
		p.source.MineEmpty(realConfirmations + 1)
		p.await("the new branch to be relayed", isRelayed(p.source.Height()-realConfirmations))
		require.Zero(t, p.tokens())
		p.source.MineWith(lock)
		p.awaitBridge(1, bridgetypes.BridgeCrossed)
		require.EqualValues(t, 198, p.tokens())

		// A payment is confirmed, and then gone from both the chain and the mempool.
		payee := p.newPayee()
		p.tx("crosser", "bridge burn 1 %s", payee)
		agent.shows(`"msg":"paid"`)
		p.source.Mine(realConfirmations - 1)
		require.Equal(t, []float64{100}, p.paymentsTo(payee, first))
		p.source.Reorganise(realConfirmations-1, 1, realnode.Forgotten)
		require.Empty(t, p.paymentsTo(payee, first))
		p.mineUntil("the payment", func() bool { return len(p.withdrawals(bridgetypes.WithdrawalPaid)) == 1 })
		require.Equal(t, []float64{100}, p.paymentsTo(payee, first))
		relay, err := p.chain.RelayStatus(t.Context(), 1)
		require.NoError(t, err)
		require.Zero(t, relay.Standing.Cuts)
		require.NotContains(t, agent.screen(), "challenge submission")
		p.audit()
	})
}

func TestADefaultAndATheftOnARealNode(t *testing.T) {
	onEachRealNode(t, func(t *testing.T, start nodeStarter) {
		p := startRealPeg(t, start, "", "--unlock-window 3s")
		p.fundOperator()
		p.openTerminal("agent relayer reporter --from relayer")
		payer := p.openTerminal("agent operator --from operator")
		lock := p.lock(1, 200)
		head := p.awaitBridge(1, bridgetypes.BridgeCrossed).Head
		payer.interrupt().end(0)

		redeem := p.openTerminal("redeem 0.5 %s --from crosser --yes -o json", p.newPayee())
		p.mineUntil("the default", redeem.isOver)
		redeem.end(otherwise)
		defaulted := p.withdrawals(bridgetypes.WithdrawalDefaulted)
		require.Len(t, defaulted, 1)
		require.EqualValues(t, 5_000_000, defaulted[0].Escrow.Int64())

		p.refused("missing", "tx bridge claim-missing 1 --from crosser --yes")
		key := p.headKey(head)
		loot, err := wallet.Pay(wallet.Payment{
			Coins: wallet.CoinsOf(lock, key), Outputs: []*wire.TxOut{wire.NewTxOut(150*hundredth, p.script(p.newPayee()))},
			Change: p.script(p.newPayee()), Fees: wallet.Fees{Policy: wallet.PolicyOf(p.source.Network)},
		})
		require.NoError(t, err)
		_, err = p.source.Client.SendTransaction(t.Context(), loot.Tx)
		require.NoError(t, err)
		p.mineUntil("the theft to be reported", func() bool { return p.bridge(1).Shortfall().Int64() == 150*hundredth })
		p.tx("crosser", "bridge claim-missing 1 1.48")
		require.Zero(t, p.tokens())
		require.EqualValues(t, 5_000_000+14_800_000, p.bridge(1).Ledger.Compensation.Int64())
		p.audit()
	})
}

func (p *realPeg) headKey(head string) *wallet.Key {
	ring, err := node.TestKeyring(p.home())
	require.NoError(p.t, err)
	peg, err := p.chain.Peg(p.t.Context(), 1)
	require.NoError(p.t, err)
	keys, err := operator.NewKeys(ring, "operator", peg)
	require.NoError(p.t, err)
	require.NoError(p.t, keys.FindHeads(p.t.Context(), p.chain))
	key, known := keys.Head(head)
	require.True(p.t, known)
	return key
}
