package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	"github.com/wowbridge/wowbridge/internal/chain/mempool"
)

// A lifetime is the number of blocks for which a transaction is valid. After that it can never run, so signing
// its messages again cannot run them twice. Until then it cannot be replaced, and it holds up the key's next
// transaction, so lifetimes are short.
const (
	urgentLifetime  = 3
	routineLifetime = 5
	longestLifetime = 20
)

// UrgentTryBlocks is how many blocks a failed try of an urgent send takes, including one block for signing the
// next try.
const UrgentTryBlocks = urgentLifetime + 1

// The first bid is at most the highest allowed price divided by openingDivisor. Each lost bid is multiplied by
// raiseFactor.
const openingDivisor, raiseFactor = 512, 8

// errCrowdedOut means that a transaction expired while blocks included other transactions.
var errCrowdedOut = errors.New("blocks took other transactions first")

// bid holds what the earlier tries of a send have shown, from which the next try takes its lifetime and gas
// price.
type bid struct {
	lifetime int64
	// lost is the gas price of the last try that a backlog kept out, or nil if there was none.
	lost *math.LegacyDec
	// triedAt is the height at which the last try began, and lostAt is the height of the last lost try.
	triedAt, lostAt int64
	// preview says that nothing will be sent.
	preview bool
	// turn is nil unless the send holds the key's turn among processes.
	turn *turnFile
	// sequence is the account's sequence number as last read.
	sequence uint64
	// required is the gas price that a node named in refusing a try, or nil.
	required *math.LegacyDec
	// nodeFee is what the node's price came to in the last try, and signedFees has that for each sequence number
	// that was signed.
	nodeFee    math.Int
	signedFees map[uint64]math.Int
	signatures int
}

// start begins a try. It forgets a loss that is too old to say anything about the present backlog.
func (b *bid) start(height int64) {
	b.triedAt = height
	if height > b.lostAt+2*longestLifetime {
		b.lost = nil
	}
}

// record notes the outcome of a try that was broadcast.
func (b *bid) record(tx signed, err error) {
	b.signatures++
	if !b.nodeFee.IsNil() {
		b.signedFees[b.sequence] = b.nodeFee
	}
	b.required = cmp.Or(requiredPrice(err, tx.gas), b.required)
	switch {
	case errors.Is(err, errCrowdedOut) || errors.Is(err, sdkerrors.ErrMempoolIsFull):
		b.lost, b.lostAt = new(tx.fee.ToLegacyDec().QuoInt(math.NewIntFromUint64(tx.gas))), tx.height
	case errors.Is(err, sdkerrors.ErrTxTimeoutHeight):
		// No other transaction was in its way, so its lifetime was too short to reach a block.
		b.lifetime = min(2*b.lifetime, longestLifetime)
	}
}

// BidPrice returns the gas price of an urgent try, which is at most maxPrice. lost is the price of the previous
// try, if a backlog kept that one out.
//
// The transactions of a backlog may never pay what they offer, so the backlog's price sets only the opening
// bid, which is low. To keep a bid out of a block, though, others must really pay as much, and that justifies a
// raise.
func BidPrice(backlog math.LegacyDec, lost *math.LegacyDec, maxPrice math.LegacyDec) math.LegacyDec {
	opening := maxPrice.QuoInt64(openingDivisor)
	if lost != nil {
		return math.LegacyMinDec(math.LegacyMaxDec(lost.MulInt64(raiseFactor), opening), maxPrice)
	}
	least := math.LegacyNewDecWithPrec(2, 3)
	return math.LegacyMinDec(math.LegacyMaxDec(math.LegacyMinDec(backlog, maxPrice).MulInt64(2), least), opening)
}

// outbid adjusts the factory's gas and gas price to get past a backlog, if there is one. used and events come
// from the simulation, and are zero if the caller fixed the gas.
func (s *Sender) outbid(ctx context.Context, factory clienttx.Factory, b bid, used uint64, events []abci.Event) (clienttx.Factory, error) {
	toBeat, backlog := mempool.PriceToBeat(events, factory.Gas())
	if !backlog {
		toBeat = math.LegacyZeroDec()
	}
	urgent := IsUrgent(ctx)
	if !factory.Fees().IsZero() || b.lost == nil && (!backlog || !urgent) {
		return factory, nil
	}
	if used > 0 {
		most := max(mempool.ReserveMaxGas(chainspec.BlockGasLimit), used+gasMargin)
		factory = factory.WithGas(min(max(factory.Gas(), mempool.ReserveMinGas), most))
	}
	if !urgent {
		return factory, nil
	}
	held, err := s.client.Bank.SpendableBalanceByDenom(ctx, &banktypes.QuerySpendableBalanceByDenomRequest{Address: s.Address(), Denom: chainspec.NativeDenom})
	if err != nil {
		return factory, fmt.Errorf("read the balance of %s: %w", s.address, err)
	}
	// The fee takes at most half of the balance, which leaves coins for the messages and for the next
	// transaction.
	affordable := held.Balance.Amount.QuoRaw(2).ToLegacyDec().QuoInt(math.NewIntFromUint64(factory.Gas()))
	if price := math.LegacyMinDec(BidPrice(toBeat, b.lost, s.maxPrice), affordable); price.GT(factory.GasPrices().AmountOf(chainspec.NativeDenom)) {
		factory = factory.WithGasPrices(sdk.NewDecCoinFromDec(chainspec.NativeDenom, price).String())
	}
	return factory, nil
}
