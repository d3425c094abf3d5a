package guide_test

import (
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func pegToBurnOn(t *testing.T, w *testpeg.World) guide.PegInfo {
	t.Helper()
	p, err := guide.LoadPeg(t.Context(), host.NewQueries(w.Conn()), 1)
	require.NoError(t, err)
	return p
}

func TestABurnQuoteNamesTheWayOutOfASmallBalance(t *testing.T) {
	t.Parallel()
	w := testpeg.New(t)
	w.Cross(300 * testpeg.DOGE)
	quote := func(units int64) (guide.BurnTerms, error) {
		return pegToBurnOn(t, w).QuoteBurn(t.Context(), w.BurnMsg(units), guide.CheckpointCheck{})
	}
	for units, want := range map[int64]string{
		200 * testpeg.DOGE: "",
		300 * testpeg.DOGE: "",
		200*testpeg.DOGE + 1: "This leaves you 99.99999999 WOW[1000], and a burn must be at least 100 DOGE unless it empties a bridge. " +
			"Redeem `all` instead, or sell what is left with `wowd sell`.",
	} {
		terms, err := quote(units)
		require.NoError(t, err)
		require.Equal(t, want, terms.SmallRemainder)
	}
	_, err := quote(50 * testpeg.DOGE)
	require.ErrorContains(t, err, "offer at least 100 DOGE")
	require.ErrorContains(t, err, "You hold 300 WOW[1000], so redeem more, or `all`")

	w.MustDeliver(w.Hodler, banktypes.NewMsgSend(w.Hodler.Address, w.Stranger.Address, sdk.NewCoins(sdk.NewInt64Coin(w.Denom(), 250*testpeg.DOGE))))
	_, err = quote(50 * testpeg.DOGE)
	require.ErrorContains(t, err, "You hold 50 WOW[1000], which is too little to redeem: sell it with `wowd sell all`")
	require.ErrorAs(t, err, new(guide.Refusal))
}

func TestABurnInPartsLeavesEnoughForItsLastPart(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	w := testpeg.New(t)
	for range types.MaxBridgesPerBurn + 1 {
		w.Cross(100 * testpeg.DOGE)
	}
	p, msg := pegToBurnOn(t, w), w.BurnMsg(3250*testpeg.DOGE)
	single, err := p.QuoteBurn(t.Context(), msg, guide.CheckpointCheck{})
	require.NoError(t, err)
	require.Equal(t, []any{"3200", "50", false, ""}, []any{single.Burned.String(), single.Unburned.String(), single.Continues, single.SmallRemainder})

	first, err := p.QuoteBurnInParts(t.Context(), msg, guide.CheckpointCheck{})
	require.NoError(t, err)
	require.Equal(t, []any{"3150", "100", true}, []any{first.Burned.String(), first.Unburned.String(), first.Continues})
	require.Contains(t, first.SmallRemainder, "This leaves you 50 WOW[1000]")
	w.MustDeliver(w.Hodler, msg)

	last := w.BurnMsg(first.Unburned.Int64())
	last.Address = msg.Address
	w.MustDeliver(w.Hodler, last)
	withdrawals, err := host.NewQueries(w.Conn()).Withdrawals(t.Context(), types.QueryWithdrawalsRequest{})
	require.NoError(t, err)
	series := guide.SeriesOf(guide.BurnsOf(withdrawals))
	require.Len(t, series, 1)
	require.Len(t, series[0], 2)
	require.Equal(t, 3250*testpeg.DOGE, series[0].Joined().Total().Int64())
}

func TestOnlyABurnThatStoppedAtTheLimitIsContinued(t *testing.T) {
	t.Parallel()
	burn := func(bridges int, address string, hour time.Duration) guide.Burn {
		opened := time.Unix(0, 0).Add(hour * time.Hour)
		b := make(guide.Burn, bridges)
		b[0] = types.Withdrawal{Address: address, OpenedAt: opened, Deadline: types.Deadline{Due: opened.Add(24 * time.Hour)}}
		return b
	}
	b := []guide.Burn{burn(32, "a", 0), burn(32, "b", 1), burn(32, "a", 2), burn(31, "a", 3), burn(1, "a", 4), burn(1, "b", 25)}
	require.Equal(t, []guide.Series{{b[0], b[2], b[3]}, {b[1]}, {b[4]}, {b[5]}}, guide.SeriesOf(b))
}
