package host

import (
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

// A transaction is valid for so many blocks. After them it can never run, so signing its messages again
// cannot run them twice. It cannot be replaced before then, and holds up the key's next one, so they are few.
const (
	urgentLifetime  = 3
	routineLifetime = 5
	longestLifetime = 20
)

// UrgentTryBlocks is how many blocks a lost try of an urgent send takes, with one for signing the next.
const UrgentTryBlocks = urgentLifetime + 1

// A bid opens at no more than the cap over openingShare, and each loss multiplies it by raise.
const openingShare, raise = 512, 8

// errPassedOver means that a transaction expired while blocks took others.
var errPassedOver = errors.New("blocks took other transactions first")

// bid is what the tries so far have taught.
type bid struct {
	lifetime int64
	// lost is the gas price of the last try that a backlog kept out, or nil if there was none.
	lost *math.LegacyDec
	// triedAt and lostAt are the heights at which the last try, and that one, began.
	triedAt, lostAt int64
}

// start begins a try, and forgets losses that are too old to say anything of today's backlog.
func (b *bid) start(height int64) {
	if b.triedAt = height; height > b.lostAt+2*longestLifetime {
		b.lost = nil
	}
}

// learn takes in the outcome of a try that was broadcast at that height and gas price.
func (b *bid) learn(height int64, price math.LegacyDec, err error) {
	switch {
	case errors.Is(err, errPassedOver) || errors.Is(err, sdkerrors.ErrMempoolIsFull):
		b.lost, b.lostAt = &price, height
	case errors.Is(err, sdkerrors.ErrTxTimeoutHeight):
		// Nothing was in its way, so it is too slow for these blocks.
		b.lifetime = min(2*b.lifetime, longestLifetime)
	}
}

// BidPrice returns the gas price of an urgent try. lost is that of the last one, if a backlog kept it out.
// A backlog may never pay what it offers, so it sets only the opening bid, which is low. To defeat a bid, though,
// others must pay as much, and that justifies a raise.
func BidPrice(backlog math.LegacyDec, lost *math.LegacyDec, most math.LegacyDec) math.LegacyDec {
	opening := most.QuoInt64(openingShare)
	if lost != nil {
		return math.LegacyMinDec(math.LegacyMaxDec(lost.MulInt64(raise), opening), most)
	}
	least := math.LegacyNewDecWithPrec(2, 3)
	return math.LegacyMinDec(math.LegacyMaxDec(math.LegacyMinDec(backlog, most).MulInt64(2), least), opening)
}

// outbid fits the gas and the price of a factory to a backlog, if there is one. used and events are those
// of the simulation, and are zero if the gas is fixed.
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
	// The other half is for the messages, and for the next move.
	affordable := held.Balance.Amount.QuoRaw(2).ToLegacyDec().QuoInt(math.NewIntFromUint64(factory.Gas()))
	if price := math.LegacyMinDec(BidPrice(toBeat, b.lost, s.maxPrice), affordable); price.GT(factory.GasPrices().AmountOf(chainspec.NativeDenom)) {
		factory = factory.WithGasPrices(sdk.NewDecCoinFromDec(chainspec.NativeDenom, price).String())
	}
	return factory, nil
}
