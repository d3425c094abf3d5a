//go:build e2e

package e2e

import (
	"fmt"
	"math/rand/v2"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// soakInFlight bounds the crossings that have not been burned plus the open withdrawals.
	soakInFlight = 450
	// soakBatch is the most crossings, and the most burns, in one transaction.
	soakBatch = 30
	// soakCharges are the relay tax, the lock bounty and the crossing fee, at a hundredth each.
	soakCharges = 3 * hundredth
)

// soakLoad is one account that crosses, and burns what each crossing brought to an address of its own.
type soakLoad struct {
	*soak
	crosser   *host.Sender
	crossings int
	random    *rand.Rand
	addresses *testsource.Chain
	// firstHeight is the source's, and firstStake the Crosser's, before the first crossing.
	firstHeight uint32
	firstStake  int64

	// due holds what each crossing so far should deliver.
	due   []int64
	locks []*wire.MsgTx
	burns []soakBurn
	open  int

	// reservations are the crossings through pools. paidOnce holds those whose second payment is still to come, and
	// reopened counts the second payments to closed bridges.
	reservations, paidOnce []*soakReservation
	reopened               int
}

// soakCrossing is a crossing that is about to begin.
type soakCrossing struct {
	// msg is a registration or a reservation.
	msg sdk.Msg
	// lock is the first payment, and due is what all its payments should deliver.
	lock, due int64
	// reservation is nil unless it uses a pool.
	reservation *soakReservation
}

type soakBurn struct {
	address string
	amount  int64
}

func (s *soak) newLoad(crossings int) *soakLoad {
	l := &soakLoad{
		soak: s, crosser: s.sender("crosser"), crossings: crossings, random: rand.New(rand.NewPCG(1, 2)),
		addresses: testsource.New(s.t, s.source.Network), firstHeight: s.source.Height(),
	}
	l.firstStake = s.balance(l.crosser.Address(), app.NativeDenom)
	return l
}

func (l *soakLoad) String() string {
	return fmt.Sprintf("%d locks, %d burns and %d open withdrawals", len(l.due), len(l.burns), l.open)
}

// progress runs from 0 to 1.
func (l *soakLoad) progress() float64 {
	ended := max(len(l.burns)-l.open, 0)
	return float64(len(l.due)+len(l.burns)+ended) / float64(3*l.crossings)
}

// step registers, reserves and burns in one host transaction, and pays the heads in one source transaction.
func (l *soakLoad) step() {
	locks, crossings, burns := l.secondPayments(), l.planCrossings(), l.burn()
	var msgs []sdk.Msg
	for _, crossing := range crossings {
		msgs = append(msgs, crossing.msg)
	}
	if msgs = append(msgs, burns...); len(msgs) > 0 {
		result, err := l.crosser.Send(l.ctx, msgs...)
		require.NoError(l.t, err)
		for i, crossing := range crossings {
			head := result.Responses[i].(interface{ GetHead() string }).GetHead()
			locks, l.due = append(locks, l.output(head, crossing.lock)), append(l.due, crossing.due)
			if r := crossing.reservation; r != nil {
				r.bridgeID = result.Responses[i].(*bridgetypes.MsgReserveResponse).BridgeId
				if r.second > 0 {
					l.paidOnce = append(l.paidOnce, r)
				}
			}
		}
		for i, msg := range burns {
			burned := result.Responses[len(crossings)+i].(*bridgetypes.MsgBurnResponse).Burned
			l.burns = append(l.burns, soakBurn{msg.(*bridgetypes.MsgBurn).Address, burned.Amount.Int64()})
		}
	}
	if len(locks) > 0 {
		l.locks = append(l.locks, l.source.Pay(locks...))
	}
	open, err := l.chain.Withdrawals(l.ctx, bridgetypes.QueryWithdrawalsRequest{Status: bridgetypes.WithdrawalOpen})
	require.NoError(l.t, err)
	l.open = len(open)
}

// planCrossings alternates between open bridges and pools. It picks amounts that make most burns span two bridges, now
// and then with a share too small to carry.
func (l *soakLoad) planCrossings() (crossings []soakCrossing) {
	room := min(soakBatch, l.crossings-len(l.due), soakInFlight-(len(l.due)-len(l.burns))-l.open)
	if room <= 0 {
		return nil
	}
	open, err := l.chain.Bridges(l.ctx, bridgetypes.QueryBridgesRequest{PegId: 1, Status: bridgetypes.BridgeOpen})
	require.NoError(l.t, err)
	pools, err := l.chain.Pools(l.ctx, bridgetypes.QueryPoolsRequest{PegId: 1, Status: bridgetypes.PoolOpen})
	require.NoError(l.t, err)
	if 2*len(open) < min(room, soakBatch/3) || len(pools) < soakOperators {
		return nil
	}
	for i := range min(room, 2*len(open)) {
		amount := 2*soakMinLock + unitsPerCollateral*l.random.Int64N(30*hundredth/unitsPerCollateral)
		if (len(l.due)+i)%2 == 1 {
			crossings = append(crossings, l.reserve(pools, amount))
			continue
		}
		crossings = append(crossings, soakCrossing{lock: amount, due: amount - soakCharges, msg: &bridgetypes.MsgRegister{
			Crosser: l.crosser.Address(), BridgeId: open[i/2].Id, Amount: math.NewInt(amount), LockBounty: math.NewInt(hundredth),
		}})
	}
	return crossings
}

func (l *soakLoad) burn() (msgs []sdk.Msg) {
	held := l.balance(l.crosser.Address(), soakToken)
	for _, amount := range l.due[len(l.burns):] {
		held -= amount
		if held < 0 || len(msgs) == soakBatch {
			break
		}
		msgs = append(msgs, &bridgetypes.MsgBurn{Hodler: l.crosser.Address(), Amount: sdk.NewInt64Coin(soakToken, amount), Address: l.addresses.NewAddress()})
	}
	return msgs
}

// payAgain broadcasts the locks that no block holds.
func (l *soakLoad) payAgain() {
	confirmed := map[string]bool{}
	for _, tx := range l.sourceTransactions() {
		confirmed[tx.TxHash().String()] = true
	}
	for _, lock := range l.locks {
		if !confirmed[lock.TxHash().String()] {
			_, err := l.source.Client.SendTransaction(l.ctx, lock)
			require.True(l.t, err == nil || rpc.IsAlreadyKnown(err), err)
		}
	}
}

// sourceTransactions returns those of all blocks since the load began.
func (l *soakLoad) sourceTransactions() (txs []*wire.MsgTx) {
	for height, tip := l.firstHeight+1, l.source.Height(); height <= tip; height++ {
		block, err := l.source.Client.BlockAt(l.ctx, height)
		require.NoError(l.t, err)
		txs = append(txs, block.Transactions...)
	}
	return txs
}

func (s *soak) output(address string, value int64) *wire.TxOut {
	return testsource.New(s.t, s.source.Network).To(address, value)
}
