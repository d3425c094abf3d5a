package escrow_test

import (
	"context"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/cosmos/cosmos-sdk/runtime"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	consensustypes "github.com/cosmos/cosmos-sdk/x/consensus/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/examples/escrow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	price = 500 * testpeg.DOGE
	sold  = 7 * testpeg.STAKE
)

// market runs the keeper on the assembled app. The Operator sells, and the Hodler buys.
type market struct {
	*testpeg.World
	keeper *escrow.Keeper
	terms  escrow.Terms
}

func newMarket(t *testing.T) *market {
	t.Parallel()
	w := testpeg.New(t)
	// The app mounts no store for an example, so it borrows one in which its keys are free.
	keeper, err := escrow.NewKeeper(runtime.NewKVStoreService(w.App.StoreKey(consensustypes.StoreKey)), w.App.RelayKeeper, w.App.BankKeeper)
	require.NoError(t, err)
	return &market{World: w, keeper: keeper, terms: escrow.Terms{
		Seller: w.Operator.Address, Buyer: w.Hodler.Address, Coins: testapp.Stake(sold),
		RelayID: w.RelayID, Price: price, Address: w.Source.NewAddress(), Deadline: w.Now().Add(time.Hour),
	}}
}

func (m *market) open() (id uint64, memo *wire.TxOut) {
	var data []byte
	var err error
	m.Write(func(ctx sdk.Context) { id, data, err = m.keeper.Open(ctx, m.terms) })
	require.NoError(m.T, err)
	return id, m.Source.Memo(data)
}

func (m *market) pay(amount int64, memos ...*wire.TxOut) *wire.MsgTx {
	return m.Send(append(memos, m.Source.To(m.terms.Address, amount))...)
}

// step runs a method in a block of its own.
func (m *market) step(method func(context.Context, uint64) error, id uint64) (err error) {
	m.Write(func(ctx sdk.Context) { err = method(ctx, id) })
	return err
}

func (m *market) release(id uint64) error { return m.step(m.keeper.Release, id) }
func (m *market) refund(id uint64) error  { return m.step(m.keeper.Refund, id) }

func (m *market) prove(id uint64, proof relaytypes.TransactionProof) error {
	return m.step(func(ctx context.Context, id uint64) error { return m.keeper.Prove(ctx, id, proof) }, id)
}

func (m *market) relayPastDeadline() {
	m.NextBlock(max(m.terms.Deadline.Sub(m.Now()), 0) + time.Second)
	m.MineEmpty(11)
	m.RelayAll()
}

// startBacktrack has the source chain fork above base, and returns when the history will follow.
func (m *market) startBacktrack(base uint32) hostclock.Time {
	last := m.Source.Height() + 12
	m.Source = m.Source.Fork(base)
	m.MineEmpty(int(last + m.RelayParams.Confirmations - base))
	msg := m.SubmitMsg(base, last, m.Source.Height())
	msg.EvidenceIds = m.AddEvidence(base, last, m.Source.Height())
	msg.Kind = relaytypes.KindBacktrack
	return m.Submit(msg)
}

func TestPaymentReleasesOneDealOnce(t *testing.T) {
	m := newMarket(t)
	id, memo := m.open()
	twin, twinMemo := m.open()
	proof := m.Prove(m.pay(price, memo, twinMemo))

	require.ErrorIs(t, m.release(id), escrow.ErrUnpaid)
	require.NoError(t, m.prove(id, proof))
	require.ErrorIs(t, m.prove(twin, proof), escrow.ErrUnpaid)
	require.ErrorIs(t, m.prove(id, proof), escrow.ErrPaid)
	require.ErrorIs(t, m.refund(id), escrow.ErrPaid)
	m.NextBlock(2 * escrow.Window)
	require.ErrorIs(t, m.release(id), escrow.ErrTooEarly, "a halted host has had the time and not the blocks")

	m.Wait(escrow.Window)
	require.NoError(t, m.release(id))
	require.ErrorIs(t, m.release(id), escrow.ErrNoDeal)
	require.ErrorIs(t, m.prove(id, proof), escrow.ErrNoDeal)
	require.Equal(t, testapp.InitialStake+sold, m.StakeBalance(m.Hodler))
}

func TestOtherPaymentsProveNothing(t *testing.T) {
	m := newMarket(t)
	id, memo := m.open()
	for _, tx := range []*wire.MsgTx{m.pay(price), m.pay(price-1, memo), m.Send(memo, m.ToNewAddress(price))} {
		require.ErrorIs(t, m.prove(id, m.Prove(tx)), escrow.ErrUnpaid)
	}
	misplaced := m.Prove(m.pay(price, memo))
	misplaced.Block = m.ProveHeader(1)
	require.ErrorIs(t, m.prove(id, misplaced), relaytypes.ErrNotInHistory)
}

func TestRefundWaitsForTheHistoryAndForProofs(t *testing.T) {
	m := newMarket(t)
	id, _ := m.open()
	m.Advance(48*time.Hour, 100)
	require.ErrorContains(t, m.refund(id), "has not reached the deadline")
	m.relayPastDeadline()
	require.ErrorContains(t, m.refund(id), "may still prove")
	m.Wait(escrow.Window)

	base := m.Relay().Tip.Height
	m.RelayAll()
	end := m.startBacktrack(base)
	require.ErrorIs(t, m.refund(id), relaytypes.ErrPaused)
	m.Reach(end)
	require.ErrorContains(t, m.refund(id), "may still prove")

	m.Wait(escrow.Window)
	require.NoError(t, m.refund(id))
	require.Equal(t, testapp.InitialStake, m.StakeBalance(m.Operator))
}

func TestBlocksDatedAheadBringNoRefundForward(t *testing.T) {
	m := newMarket(t)
	m.terms.Deadline = m.Now().Add(100 * time.Minute)
	id, _ := m.open()
	m.Source.MineEmpty(m.terms.Deadline.Add(time.Minute), 20)
	m.RelayAll()
	m.Wait(escrow.Window)
	require.True(t, m.Now().Before(m.terms.Deadline))
	require.ErrorContains(t, m.refund(id), "may still prove")
}

func TestCutVoidsOnlyThePaymentsAboveIt(t *testing.T) {
	m := newMarket(t)
	kept, keptMemo := m.open()
	lost, lostMemo := m.open()
	require.NoError(t, m.prove(kept, m.Prove(m.pay(price, keptMemo))))
	base := m.Relay().Tip.Height
	payment := m.pay(price, lostMemo)
	orphaned := m.Prove(payment)
	require.NoError(t, m.prove(lost, orphaned))
	m.Wait(escrow.Window)

	end := m.startBacktrack(base)
	require.ErrorIs(t, m.release(lost), relaytypes.ErrPaused)
	m.Reach(end)
	require.NoError(t, m.release(kept))
	require.ErrorIs(t, m.release(lost), escrow.ErrUnpaid)
	require.ErrorIs(t, m.prove(lost, orphaned), relaytypes.ErrNotInHistory)

	m.Mine(payment)
	require.NoError(t, m.prove(lost, m.Prove(payment)))
	require.ErrorIs(t, m.release(lost), escrow.ErrTooEarly)
	m.Wait(escrow.Window)
	require.NoError(t, m.release(lost))
	require.Equal(t, testapp.InitialStake+2*sold, m.StakeBalance(m.Hodler))
}

func TestOpenRefusesBadTerms(t *testing.T) {
	m := newMarket(t)
	for want, edit := range map[string]func(*escrow.Terms){
		"must be positive":   func(terms *escrow.Terms) { terms.Price = 0 },
		"has gone by":        func(terms *escrow.Terms) { terms.Deadline = m.Now() },
		"cannot be paid":     func(terms *escrow.Terms) { terms.Buyer = authtypes.NewModuleAddress(relaytypes.ModuleName) },
		"invalid address":    func(terms *escrow.Terms) { terms.Address = "much-address" },
		"relay 9":            func(terms *escrow.Terms) { terms.RelayID = 9 },
		"insufficient funds": func(terms *escrow.Terms) { terms.Coins = testapp.Stake(testapp.InitialStake + 1) },
	} {
		terms := m.terms
		edit(&terms)
		_, _, err := m.keeper.Open(m.Context(), terms)
		require.ErrorContains(t, err, want)
	}
}
