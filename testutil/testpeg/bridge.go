package testpeg

import (
	"context"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
)

// The amounts that World's methods take and return are in base units.
const (
	// DOGE is one source coin, or one WOW[y].
	DOGE int64 = 100_000_000
	// STAKE is one collateral coin.
	STAKE int64 = 1_000_000
	// Y is the rate of the bridges that the helpers open: 1000 DOGE to the STAKE.
	Y = "1000"
	// PerUstake is how much one ustake backs at that rate.
	PerUstake = 1000 * DOGE / STAKE
)

// SourceCoins returns that many whole source coins in base units.
func SourceCoins(whole int64) math.Int { return math.NewInt(whole * DOGE) }

// CreatePegMsg asks for a peg on the relay, with STAKE as collateral and minimums of 100 DOGE.
func (w *World) CreatePegMsg(edits ...func(*types.MsgCreatePeg)) *types.MsgCreatePeg {
	return apply(&types.MsgCreatePeg{
		Creator: w.Stranger.String(), RelayId: w.RelayID,
		CollateralDenom: app.NativeDenom, CollateralDecimals: 6, Params: pegParams(w.Source.Network),
	}, edits)
}

// CreatePeg starts a peg and makes it the world's.
func (w *World) CreatePeg(edits ...func(*types.MsgCreatePeg)) {
	w.T.Helper()
	created := testapp.Response[*types.MsgCreatePegResponse](w.T, w.MustDeliver(w.Stranger, w.CreatePegMsg(edits...)))
	res, err := w.BridgeQuery.Peg(context.Background(), &types.QueryPegRequest{PegId: created.PegId})
	require.NoError(w.T, err)
	w.Peg = res.Peg
}

// OpenMsg asks for a bridge with a new head, no fee and at least that capacity.
func (w *World) OpenMsg(capacity int64, edits ...func(*types.MsgOpenBridge)) *types.MsgOpenBridge {
	return apply(&types.MsgOpenBridge{
		Operator: w.Operator.String(), PegId: w.Peg.Id, Y: Y, Head: w.Source.NewAddress(),
		Collateral: w.backing(capacity),
	}, edits)
}

// backing returns the least collateral that backs an amount at the rate Y.
func (w *World) backing(amount int64) sdk.Coin {
	return w.Peg.Collateral(math.NewInt((amount + PerUstake - 1) / PerUstake))
}

// ByMemo makes OpenMsg ask for a bridge that is crossed by memo.
func ByMemo(msg *types.MsgOpenBridge) { msg.Mode = types.CrossByMemo }

// Open opens a bridge.
func (w *World) Open(capacity int64, edits ...func(*types.MsgOpenBridge)) types.Bridge {
	w.T.Helper()
	result := w.MustDeliver(w.Operator, w.OpenMsg(capacity, edits...))
	return w.Bridge(testapp.Response[*types.MsgOpenBridgeResponse](w.T, result).BridgeId)
}

// Bridge returns a bridge as it stands.
func (w *World) Bridge(id uint64) types.Bridge {
	w.T.Helper()
	res, err := w.BridgeQuery.Bridge(context.Background(), &types.QueryBridgeRequest{BridgeId: id})
	require.NoError(w.T, err)
	return res.Bridge
}

// RegisterMsg reserves a bridge for the Crosser, with the Hodler as recipient.
func (w *World) RegisterMsg(b types.Bridge, amount int64, edits ...func(*types.MsgRegister)) *types.MsgRegister {
	return apply(&types.MsgRegister{Crosser: w.Crosser.String(), BridgeId: b.Id, Amount: math.NewInt(amount), Recipient: w.Hodler.String()}, edits)
}

// Register reserves a bridge and returns the deadline.
func (w *World) Register(b types.Bridge, amount int64, edits ...func(*types.MsgRegister)) types.Deadline {
	w.T.Helper()
	return testapp.Response[*types.MsgRegisterResponse](w.T, w.MustDeliver(w.Crosser, w.RegisterMsg(b, amount, edits...))).Deadline
}

// Cross opens a bridge, registers, pays and reports the amount, which mints to the Hodler. It returns the bridge
// and the transaction, whose output 0 is the lock.
func (w *World) Cross(amount int64, edits ...func(*types.MsgOpenBridge)) (types.Bridge, *wire.MsgTx) {
	w.T.Helper()
	b := w.Open(amount, edits...)
	w.Register(b, amount)
	lock := w.Pay(b, amount)
	w.Report(lock)
	return w.Bridge(b.Id), lock
}

// ReportMsg returns the report of a mined transaction. It first relays the transaction's block if that is needed.
func (w *World) ReportMsg(tx *wire.MsgTx) *types.MsgReport {
	w.T.Helper()
	return &types.MsgReport{Reporter: w.Reporter.String(), PegId: w.Peg.Id, Proof: w.Prove(tx)}
}

// Report delivers ReportMsg and returns what it did.
func (w *World) Report(tx *wire.MsgTx) *types.MsgReportResponse {
	w.T.Helper()
	return testapp.Response[*types.MsgReportResponse](w.T, w.MustDeliver(w.Reporter, w.ReportMsg(tx)))
}

// Denom returns the WOW[y] of the bridges that the helpers open.
func (w *World) Denom() string { return "wow/" + math.NewIntFromUint64(w.Peg.Id).String() + "/" + Y }

// TokenBalance returns how much of that token an account holds.
func (w *World) TokenBalance(account testapp.Account) int64 {
	return w.Balance(account.Address, w.Denom()).Int64()
}

// StakeBalance returns the ustake that an account holds.
func (w *World) StakeBalance(account testapp.Account) int64 {
	return w.Balance(account.Address, app.NativeDenom).Int64()
}

// BurnMsg offers the Hodler's tokens for a payment to a new address.
func (w *World) BurnMsg(amount int64, edits ...func(*types.MsgBurn)) *types.MsgBurn {
	return apply(&types.MsgBurn{Hodler: w.Hodler.String(), Amount: sdk.NewInt64Coin(w.Denom(), amount), Address: w.Source.NewAddress()}, edits)
}

// Burn delivers BurnMsg and returns the withdrawals.
func (w *World) Burn(amount int64, edits ...func(*types.MsgBurn)) []types.Withdrawal {
	w.T.Helper()
	return testapp.Response[*types.MsgBurnResponse](w.T, w.MustDeliver(w.Hodler, w.BurnMsg(amount, edits...))).Withdrawals
}

// Withdrawal returns a withdrawal as it stands.
func (w *World) Withdrawal(id string) types.Withdrawal {
	w.T.Helper()
	res, err := w.BridgeQuery.Withdrawal(context.Background(), &types.QueryWithdrawalRequest{WithdrawalId: id})
	require.NoError(w.T, err)
	return res.Withdrawal
}

// ClaimMissingMsg offers the Hodler's tokens for a bridge's collateral.
func (w *World) ClaimMissingMsg(b types.Bridge, amount int64) *types.MsgClaimMissing {
	return &types.MsgClaimMissing{Hodler: w.Hodler.String(), BridgeId: b.Id, Amount: math.NewInt(amount)}
}

// StartGrace waits until a deadline is due, and then mines and relays blocks until the history's median time is
// beyond it. That starts the deadline's grace period, whose end it returns.
func (w *World) StartGrace(deadline types.Deadline) hostclock.Time {
	w.T.Helper()
	w.NextBlock(max(deadline.Due.Sub(w.Now()), 0) + time.Second)
	for int64(w.Source.Tip().MedianTime()) <= deadline.Due.Unix() {
		w.Mine()
	}
	w.RelayAll()
	return w.ClockAfter(w.Peg.Params.GracePeriod)
}

// PassDeadline lets a deadline pass. The result holds the events of its grace period.
func (w *World) PassDeadline(deadline types.Deadline) testapp.Result {
	w.T.Helper()
	return w.Reach(w.StartGrace(deadline))
}
