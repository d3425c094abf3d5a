//go:build e2e

package e2e

import (
	"strings"
	"testing"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// agentPoolSettings keep a pool that takes 10 coins.
const agentPoolSettings = `
peg: 1
gas_prices: 0.01ustake
interval: 200ms
operator:
  pools:
    - {collateral: 100000000ustake, y: 1/10}
`

func TestAnOperatorRestoresItsPoolsHeadsAndLeavesOnARealNode(t *testing.T) {
	onEachRealNode(t, func(t *testing.T, start nodeStarter) {
		p := startRealPeg(t, start, "", "")
		p.write(".wowd/config/agent.yml", agentPoolSettings)
		first := p.source.Height()
		p.fundOperator()
		p.openTerminal("agent relayer reporter --from relayer --data-dir relayer")
		p.openTerminal("agent operator --from operator").shows("opened a pool").interrupt().end(0)
		p.removeAgentData(".wowd/agent")

		// The pool is crossed, and paid again, with no agent of its own.
		result, err := p.sender("crosser").Send(t.Context(), &bridgetypes.MsgReserve{
			Crosser: p.address("crosser"), PoolId: 1, Amount: math.NewInt(200 * hundredth), MinReceived: math.OneInt(),
		})
		require.NoError(t, err)
		reserved, err := host.Response[*bridgetypes.MsgReserveResponse](result)
		require.NoError(t, err)
		require.Equal(t, !p.isDogecoin(), strings.HasPrefix(reserved.Head, "bcrt1q"))
		p.pay(reserved.Head, 200)
		p.awaitBridge(1, bridgetypes.BridgeCrossed)
		p.pay(reserved.Head, 100)
		p.mineUntil("the later payment to mint", func() bool { return p.bridge(1).Locked.Int64() == 300*hundredth })

		// Only the mnemonic is left.
		p.run("keys delete operator --yes")
		_, stderr, err := p.typed(operatorMnemonic+"\n", "keys add operator --recover")
		require.NoError(t, err, stderr)
		agent, payee := p.openTerminal("agent operator --from operator"), p.newPayee()
		p.tx("crosser", "bridge burn 0.5 %s", payee)
		p.mineUntil("the payment", func() bool { return len(p.withdrawals(bridgetypes.WithdrawalPaid)) == 1 })
		require.Equal(t, []float64{50}, p.paymentsTo(payee, first))
		require.Len(t, p.parse(p.run("agent keys --from operator --unsafe-show-secrets -o json")).value, 1, "it lists only the fee address")

		// The commands work beside the agent, and mint nothing.
		owner := p.newPayee()
		p.refused("lacks nothing", "agent top-up 1 --from operator")
		p.refused("wind down first", "agent sweep %s --fee-address --from operator", owner)
		p.contains(p.run("agent top-up 1 0.2 --from operator"), "Sent 0.2", reserved.Head)
		p.mineUntil("the top-up", func() bool { return p.bridge(1).Held.Int64() == 270*hundredth })
		swept := p.parse(p.run("agent sweep %s --from operator -o json", owner))
		require.Equal(t, owner, swept.text("0.to"))
		p.mineUntil("the sweep", func() bool { return p.bridge(1).Held.Int64() == 250*hundredth })
		require.InDeltaSlice(t, []float64{20}, p.paymentsTo(owner, first), 1)
		require.EqualValues(t, 300*hundredth, p.bridge(1).Ledger.Minted.Int64())
		agent.interrupt().end(0)

		// Another Operator opens a pool, and the first hands its duty over.
		p.pay(p.parse(p.run("agent keys --from cheat -o json")).text("0.address"), 100)
		p.pay(p.parse(p.run("agent keys --from operator -o json")).text("0.address"), 300)
		p.source.Mine(1)
		p.openTerminal("agent operator --from cheat --data-dir successor").shows("opened a pool")
		wallet := p.newPayee()
		leaving := p.openTerminal("agent operator --from operator --operator-wind-down --operator-hand-over --operator-sweep-to %s", wallet)
		p.mineUntil("the Operator to leave", func() bool { return strings.Contains(leaving.screen(), "wound down") })
		p.source.Mine(1)
		require.Equal(t, bridgetypes.BridgeClosed, p.bridge(1).Status)
		require.Len(t, p.paymentsTo(wallet, first), 1)
		require.InDelta(t, 100+300-20-1, p.paymentsTo(wallet, first)[0], 4, "less the miners' fees")
		p.audit()
	})
}
