package simulation

import (
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	bridgekeeper "github.com/wowbridge/wowbridge/x/bridge/keeper"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// fullCheckEvery spaces out the checks that read every record.
const fullCheckEvery = 10

func (c *chain) checkInvariants() {
	ctx := c.context()
	audit, err := bridgekeeper.NewQueryServer(c.app.BridgeKeeper).Audit(ctx, &bridgetypes.QueryAuditRequest{})
	require.NoError(c.t, err)
	require.True(c.t, audit.Balanced, "the audit at height %d: %q", c.last.Height, audit.Problems)
	// The audit allows a surplus, which here would be coins that nobody can get back. Only forfeited WOW[y] is meant to stay.
	for _, account := range audit.Accounts {
		if !strings.HasPrefix(account.Owed.Denom, wowtypes.DenomPrefix) || account.Module == wowtypes.ModuleName {
			require.Equal(c.t, account.Owed.String(), account.Balance.String(), "the account of x/%s at height %d", account.Module, c.last.Height)
		}
	}
	if c.last.Height%fullCheckEvery == 0 {
		c.checkRecords(ctx)
	}
}

// checkRecords validates each module's state as it would a genesis, and sets the peg's against the source chains.
func (c *chain) checkRecords(ctx sdk.Context) {
	pegs := must(c.app.BridgeKeeper.ExportGenesis(ctx))
	for _, state := range []interface{ Validate() error }{
		must(c.app.ChallengeKeeper.ExportGenesis(ctx)), must(c.app.RelayKeeper.ExportGenesis(ctx)), must(c.app.WowTokenKeeper.ExportGenesis(ctx)), pegs,
	} {
		require.NoError(c.t, state.Validate(), "%T at height %d", state, c.last.Height)
	}

	sourceOf := func(pegID uint64) *sourceChain { return c.sources[pegs.Pegs[pegID-1].RelayId-1] }
	for _, b := range pegs.Bridges {
		require.LessOrEqual(c.t, b.Ledger.Minted.Int64(), sourceOf(b.PegId).received[b.Head], "bridge %d minted more than its head was paid", b.Id)
	}
	for _, w := range pegs.Withdrawals {
		if w.Status == bridgetypes.WithdrawalPaid {
			require.Contains(c.t, sourceOf(w.PegId).settlements[w.Id], w.Txid, "withdrawal %s was settled by no full payment", w.Id)
		}
	}
	c.checkLaterPayments(pegs, sourceOf)
}

// checkLaterPayments checks that each later payment minted once, and that no change or refunded payment did.
func (c *chain) checkLaterPayments(pegs *bridgetypes.GenesisState, sourceOf func(pegID uint64) *sourceChain) {
	minted := map[uint64]int64{}
	for _, output := range pegs.Outputs {
		source, name := sourceOf(output.PegId), outputName{output.Txid, output.Index}
		require.Equal(c.t, source.refunded[name], output.Declined, "output %v is declined if and only if it was refunded", name)
		if output.Later {
			require.False(c.t, source.operators[output.Txid], "output %v is an Operator's own, and minted", name)
			require.False(c.t, source.refunded[name], "output %v minted and was refunded", name)
			minted[output.BridgeId] += output.Value
		}
		if output.Own {
			c.seen[ownOutputReported]++
		}
	}
	for _, b := range pegs.Bridges {
		if b.Pool != nil {
			require.Equal(c.t, minted[b.Id], b.Pool.LaterMinted.Int64(), "what the later payments to bridge %d minted", b.Id)
		}
	}
}
