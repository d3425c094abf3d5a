package bridge_test

import (
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestARoundTripLeavesEveryoneAsTheyBegan(t *testing.T) {
	t.Parallel()
	for _, network := range []*nakamoto.Network{nakamoto.DogecoinRegtest, nakamoto.BitcoinRegtest} {
		w := testpeg.New(t, testpeg.WithNetwork(network))
		b, lock := w.Cross(1000 * doge)
		require.Equal(t, 1000*doge, w.TokenBalance(w.Hodler))
		require.Equal(t, testapp.InitialStake-stake, w.StakeBalance(w.Operator))

		first := w.Spend(outputs(lock, 0), w.Payout(w.Burn(400 * doge)[0], w.Source.To(b.Head, 600*doge))...)
		w.Report(first)
		w.Report(w.Spend(outputs(first, 2), w.Payout(w.Burn(600 * doge)[0])...))

		requireStatus(w, b, types.BridgeClosed)
		require.Zero(t, supply(w, w.Denom()))
		for _, account := range []testapp.Account{w.Operator, w.Crosser, w.Hodler, w.Reporter} {
			require.Equal(t, testapp.InitialStake, w.StakeBalance(account))
		}
	}
}

func TestARealTestnetLockMintsAndItsSpendIsMissingDOGE(t *testing.T) {
	t.Parallel()
	network := nakamoto.DogecoinTestnet
	source := testsource.New(t, network)
	for _, line := range shareddata.Lines(t, "dogecoin-testnet-blocks-1-4000.txt")[:1100] {
		block, err := network.ParseBlock(line.Raw)
		require.NoError(t, err)
		source.Append(block)
	}
	lock := source.Find(1088, func(tx *wire.MsgTx) bool {
		return tx.TxHash().String() == "5f1dbbcaff0340109bc210de1a5b7863116a41a8d1a46df401fa9c470048808b"
	})
	spend := source.Find(1092, func(tx *wire.MsgTx) bool {
		for _, in := range tx.TxIn {
			if in.PreviousOutPoint == outputs(lock, 1)[0] {
				return true
			}
		}
		return false
	})
	head, standard := network.ScriptAddress(lock.TxOut[1].PkScript)
	require.True(t, standard)

	w := testpeg.New(t, testpeg.WithSource(source), testpeg.WithApp(testapp.WithGenesisTime(time.Unix(int64(source.State(1087).Time()), 0))))
	b := w.Open(1000*doge, withHead(head))
	w.Register(b, 1000*doge)
	w.Reach(w.Submit(w.SubmitMsg(0, 1090, 1095)))
	require.Equal(t, []uint64{b.Id}, w.Report(lock).CrossedBridgeIds)
	require.Equal(t, 1000*doge, w.TokenBalance(w.Hodler))
	w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(b, 1000*doge))

	w.Reach(w.Submit(w.SubmitMsg(1090, 1095, 1100)))
	w.Report(spend)
	require.Equal(t, 1000*doge, shortfall(w, b))
	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(b, 1000*doge))
	require.Equal(t, testapp.InitialStake+stake, w.StakeBalance(w.Hodler))
}

// playEveryMessage sends each message, with all that is optional left at zero, through send.
func playEveryMessage(w *testpeg.World, send func(testapp.Account, sdk.Msg) error) {
	must := func(signer testapp.Account, msg sdk.Msg) {
		w.T.Helper()
		require.NoError(w.T, send(signer, msg), "%T", msg)
	}
	must(w.Stranger, w.CreatePegMsg())
	must(w.Operator, w.OpenMsg(1000*doge))
	must(w.Operator, w.OpenMsg(1000*doge, testpeg.ByMemo, func(m *types.MsgOpenBridge) { m.Fee.Bps, m.BurnBounty = 1, math.OneInt() }))
	b := w.Bridge(1)
	must(w.Operator, closeMsg(w, w.Bridge(2)))
	must(w.Crosser, w.RegisterMsg(b, 1000*doge))
	lock := w.Pay(b, 500*doge)
	must(w.Reporter, w.ReportMsg(lock))
	must(w.Crosser, completeMsg(w, b, 0))
	must(w.Hodler, w.BurnMsg(100*doge))
	w.Report(w.Spend(outputs(lock, 0), w.ToNewAddress(500*doge)))
	must(w.Hodler, w.ClaimMissingMsg(b, 400*doge))
	require.ErrorContains(w.T, send(w.Stranger, &types.MsgUpdateParams{Authority: w.Stranger.String(), Params: types.DefaultParams()}), "may change the settings")
	requireStatus(w, b, types.BridgeEmptied)
}

func TestEveryMessageCanBeSignedInAminoMode(t *testing.T) {
	w := newWorld(t)
	playEveryMessage(w, func(signer testapp.Account, msg sdk.Msg) error {
		return w.DeliverBlock(testapp.Tx{Signer: signer, Msgs: []sdk.Msg{msg}, SignMode: signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON})[0].Err
	})
}

func TestAnOptionalAmountThatIsLeftOutIsZero(t *testing.T) {
	w := newWorld(t)
	raw, err := proto.Marshal(testapp.WithoutZeroFields(t, w.OpenMsg(100*doge)))
	require.NoError(t, err)
	var sent types.MsgOpenBridge
	require.NoError(t, sent.Unmarshal(raw))
	require.True(t, sent.Fee.Flat.IsNil() && sent.BurnBounty.IsNil(), "they are not on the wire")

	playEveryMessage(w, func(signer testapp.Account, msg sdk.Msg) error {
		_, err := w.Deliver(signer, testapp.WithoutZeroFields(t, msg))
		return err
	})
	w.RestartFromExport()
}

func TestARequiredAmountThatIsLeftOutIsRefused(t *testing.T) {
	w := newWorld(t)
	crossed, _ := w.Cross(100 * doge)
	open := w.Open(100 * doge)
	noMinimum := w.CreatePegMsg(func(m *types.MsgCreatePeg) { m.Params.MinBurn = math.ZeroInt() })
	w.RequireRefused(types.ErrInvalidParams, w.Stranger, testapp.WithoutZeroFields(t, noMinimum))
	w.RequireRefused(types.ErrInvalidTerms, w.Operator, testapp.WithoutZeroFields(t, w.OpenMsg(0)))
	w.RequireRefused(types.ErrInvalidAmount, w.Crosser, testapp.WithoutZeroFields(t, w.RegisterMsg(open, 0)))
	w.RequireRefused(types.ErrInvalidAmount, w.Hodler, testapp.WithoutZeroFields(t, w.BurnMsg(0)))
	w.RequireRefused(types.ErrInvalidAmount, w.Hodler, testapp.WithoutZeroFields(t, w.ClaimMissingMsg(crossed, 0)))
}
