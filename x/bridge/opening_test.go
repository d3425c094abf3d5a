package bridge_test

import (
	"strings"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const mainnetAddress = "DH5yaieqoZN36fDVciNyRueRGvGLR3mr7L"

func TestCapacityIsCollateralTimesYRoundedDown(t *testing.T) {
	w := newWorld(t)
	for _, c := range []struct {
		name                 string
		y, denom             string
		collateral, capacity int64
	}{
		{"a whole y", "1000", "wow/1/1000", 3 * stake, 3000 * doge},
		{"a decimal y", "0.5", "wow/1/1_2", 400 * stake, 200 * doge},
		{"a fraction that is reduced and rounded", "4/6", "wow/1/2_3", 1000 * stake, 66_666_666_666},
		{"the peg's limit", "1000", "wow/1/1000", 100 * stake, 100_000 * doge},
	} {
		b := w.Open(0, func(m *types.MsgOpenBridge) { m.Y, m.Collateral.Amount = c.y, math.NewInt(c.collateral) })
		require.Equal(t, c.capacity, b.Capacity.Int64(), c.name)
		require.Equal(t, c.denom, b.Denom, c.name)
		require.Equal(t, types.CrossByRegistration, b.Mode, c.name)
		require.Equal(t, w.Peg.Params.MinLock, b.MinLock, c.name)
	}
}

func TestABadBridgeIsRefused(t *testing.T) {
	w := newWorld(t)
	type msg = types.MsgOpenBridge
	huge := math.NewIntWithDecimal(1, 48) // just under 2^160
	for _, c := range []flaw[msg]{
		{types.ErrPegNotFound, "", func(m *msg) { m.PegId = 2 }},
		{wowtypes.ErrInvalidRate, "", func(m *msg) { m.Y = "0" }},
		{wowtypes.ErrInvalidRate, "", func(m *msg) { m.Y = "" }},
		{types.ErrInvalidAddress, "empty", func(m *msg) { m.Head = "" }},
		{types.ErrInvalidAddress, "for the network dogecoin", func(m *msg) { m.Head = mainnetAddress }},
		{types.ErrInvalidAmount, "is ustake", func(m *msg) { m.Collateral.Denom = "other" }},
		{types.ErrInvalidAmount, "collateral", func(m *msg) { m.Collateral = sdk.Coin{} }},
		{types.ErrInvalidAmount, "collateral is negative", func(m *msg) { m.Collateral.Amount = coins(-1) }},
		{types.ErrInvalidAmount, "2^160", func(m *msg) { m.Collateral.Amount = huge.MulRaw(2) }},
		{types.ErrInvalidAmount, "flat fee is negative", func(m *msg) { m.Fee.Flat = coins(-1) }},
		{types.ErrInvalidAmount, "burn_bounty is negative", func(m *msg) { m.BurnBounty = math.NewInt(-1) }},
		{types.ErrInvalidAmount, "min_lock is negative", func(m *msg) { m.MinLock = coins(-1) }},
		{types.ErrInvalidTerms, "mode", func(m *msg) { m.Mode = 3 }},
		{types.ErrInvalidTerms, "basis points", func(m *msg) { m.Fee.Bps = 10_001 }},
		{types.ErrInvalidTerms, "below the peg's 100 DOGE", func(m *msg) { m.MinLock = coins(99) }},
		{types.ErrInvalidTerms, "below the minimum lock", func(m *msg) { m.MinLock = coins(1001) }},
		{types.ErrInvalidTerms, "above the peg's limit", func(m *msg) { m.Collateral.Amount = math.NewInt(100*stake + 1) }},
		{types.ErrInvalidTerms, "above the peg's limit", func(m *msg) { m.Y, m.Collateral.Amount = "1000000000000000000", huge }},
		{types.ErrInvalidTerms, "y is too high", func(m *msg) { m.Y, m.Collateral.Amount = "1000001", math.NewInt(1000) }},
		{sdkerrors.ErrInsufficientFunds, "", func(m *msg) { m.BurnBounty = huge }},
	} {
		w.RequireRefused(c.want, w.Operator, w.OpenMsg(1000*doge, c.spoil), c.phrase)
	}
}

func TestAHeadIsNeverUsedTwiceOnAPegInAnySpelling(t *testing.T) {
	const head = "bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080"
	w := newWorld(t, onBitcoin)
	w.Cross(100 * doge)
	b := w.Open(100*doge, withHead(strings.ToUpper(head)))
	require.Equal(t, head, b.Head)
	w.PassDeadline(giveNotice(w, b))
	for _, spelling := range []string{head, strings.ToUpper(head)} {
		w.RequireRefused(types.ErrHeadInUse, w.Operator, w.OpenMsg(100*doge, withHead(spelling)))
		w.RequireRefused(types.ErrHeadInUse, w.Hodler, w.BurnMsg(100*doge, to(spelling)))
	}
}

func TestANoticeStopsRegistrationAtOnceAndReturnsEverythingWhenItPasses(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000*doge, func(m *types.MsgOpenBridge) { m.BurnBounty = math.NewInt(500) })
	w.RequireRefused(types.ErrNotOperator, w.Stranger, &types.MsgCloseBridge{Operator: w.Stranger.String(), BridgeId: b.Id})
	notice := giveNotice(w, b)
	require.Equal(t, w.Now().Add(w.Peg.Params.CloseNotice), notice.Due)
	w.RequireRefused(types.ErrWrongStatus, w.Crosser, w.RegisterMsg(b, 1000*doge))

	end := w.StartGrace(notice)
	require.Equal(t, testapp.InitialStake-stake-500, w.StakeBalance(w.Operator))
	w.Reach(end)
	requireStatus(w, b, types.BridgeClosed)
	require.Equal(t, testapp.InitialStake, w.StakeBalance(w.Operator))
}

func TestANoticeOnARegisteredBridgeEndsWithTheRegistration(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	deadline := w.Register(b, 1000*doge)
	require.Equal(t, deadline, giveNotice(w, b))
	w.RequireRefused(types.ErrWrongStatus, w.Operator, closeMsg(w, b), "already")
	w.PassDeadline(deadline)
	requireStatus(w, b, types.BridgeClosed)
}

func TestACrossingThatCompletesFirstCancelsTheClose(t *testing.T) {
	w := newWorld(t)
	registered, byMemo := w.Open(1000*doge), w.Open(1000*doge, testpeg.ByMemo)
	w.Register(registered, 1000*doge)
	giveNotice(w, registered)
	end := w.StartGrace(giveNotice(w, byMemo))
	w.Report(w.Send(w.Source.To(registered.Head, 1000*doge), w.Source.To(byMemo.Head, 1000*doge), w.LockMemo(w.Hodler.Address, 0)))
	w.Reach(end)
	for _, b := range []types.Bridge{registered, byMemo} {
		requireStatus(w, b, types.BridgeCrossed)
		require.Nil(t, w.Bridge(b.Id).CloseDeadline)
		require.Equal(t, stake, w.Bridge(b.Id).Collateral.Int64())
	}
}

func TestEveryMessageAgainstEveryStatus(t *testing.T) {
	t.Parallel()
	// What a bridge in each status says to a notice, a registration and a completion.
	wrong := types.ErrWrongStatus
	for status, want := range map[types.BridgeStatus][3]error{
		types.BridgeOpen:       {nil, nil, wrong},
		types.BridgeRegistered: {nil, wrong, nil},
		types.BridgeClosing:    {wrong, wrong, wrong},
		types.BridgeCrossed:    {wrong, wrong, wrong},
		types.BridgeEmptied:    {wrong, wrong, wrong},
		types.BridgeClosed:     {wrong, wrong, wrong},
	} {
		w := testpeg.New(t, onBitcoin)
		bridges := make([]types.Bridge, 4)
		for i := range bridges {
			bridges[i] = bridgeIn(w, status)
		}
		w.Cross(100 * doge) // so that the Hodler has something to offer
		for i, send := range []testapp.Tx{
			testapp.NewTx(w.Operator, closeMsg(w, bridges[0])),
			testapp.NewTx(w.Crosser, w.RegisterMsg(bridges[1], 100*doge)),
			testapp.NewTx(w.Crosser, completeMsg(w, bridges[2], 0)),
		} {
			_, err := w.Deliver(send.Signer, send.Msgs...)
			require.ErrorIs(t, err, want[i], "%T on a bridge that is %s", send.Msgs[0], status.Word())
		}

		last := bridges[3]
		w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(last, 1))
		payment := w.Pay(last, 100*doge)
		require.Equal(t, status == types.BridgeRegistered, len(w.Report(payment).CrossedBridgeIds) == 1, status.Word())
		w.Report(w.Spend(outputs(payment, 0), w.ToNewAddress(100*doge)))
		require.Equal(t, status == types.BridgeRegistered, shortfall(w, last) > 0, status.Word())
	}
}

func bridgeIn(w *testpeg.World, status types.BridgeStatus) (b types.Bridge) {
	switch status {
	case types.BridgeCrossed:
		b, _ = w.Cross(100 * doge)
	case types.BridgeEmptied:
		b, _ = w.Cross(100 * doge)
		w.Burn(100 * doge)
	case types.BridgeClosing:
		b = w.Open(100 * doge)
		giveNotice(w, b)
	case types.BridgeRegistered, types.BridgeClosed:
		b = w.Open(100 * doge)
		w.Register(b, 100*doge)
		if status == types.BridgeClosed {
			w.MustDeliver(w.Crosser, completeMsg(w, b, 0))
		}
	default:
		b = w.Open(100 * doge)
	}
	requireStatus(w, b, status)
	return b
}
