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

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/mempool"
)

// A transaction is valid for so many blocks. After them it can never run, so signing its messages again
// cannot run them twice. It cannot be replaced before then, and holds up the key's next one, so they are few.
const (
	urgentLifetime  = 3
	routineLifetime = 5
	longestLifetime = 20
)

// errPassedOver means that a transaction expired while blocks took others.
var errPassedOver = errors.New("blocks took other transactions first")

// bid is what the tries so far have taught.
type bid struct {
	lifetime int64
	// losses counts the tries that a backlog kept out.
	losses int
	// triedAt and lostAt are the heights at which the last try, and the last of those, began.
	triedAt, lostAt int64
}

// start begins a try, and forgets losses that are too old to say anything of today's backlog.
func (b *bid) start(height int64) {
	if b.triedAt = height; height > b.lostAt+2*longestLifetime {
		b.losses = 0
	}
}

// learn takes in the outcome of a try that was broadcast at that height.
func (b *bid) learn(height int64, err error) {
	switch {
	case errors.Is(err, errPassedOver) || errors.Is(err, sdkerrors.ErrMempoolIsFull):
		b.losses, b.lostAt = b.losses+1, height
	case errors.Is(err, sdkerrors.ErrTxTimeoutHeight):
		// Nothing was in its way, so it is too slow for these blocks.
		b.lifetime = min(2*b.lifetime, longestLifetime)
	}
}

// price returns twice the backlog's price. Whoever sees a bid can top it by a little, so the second loss
// already takes it to the most.
func (b *bid) price(backlog, most math.LegacyDec) math.LegacyDec {
	price := math.LegacyMaxDec(math.LegacyMinDec(backlog, most).MulInt64(2), math.LegacyNewDecWithPrec(2, 3))
	switch {
	case b.losses == 1:
		price = math.LegacyMaxDec(price, most.QuoInt64(16))
	case b.losses > 1:
		price = most
	}
	return math.LegacyMinDec(price, most)
}

// outbid fits the gas and the price of a factory to a backlog, if there is one. used and events are those
// of the simulation, and are zero if the gas is fixed.
func (s *Sender) outbid(ctx context.Context, factory clienttx.Factory, b bid, used uint64, events []abci.Event) (clienttx.Factory, error) {
	toBeat, backlog := mempool.PriceToBeat(events, factory.Gas())
	if !backlog {
		toBeat = math.LegacyZeroDec()
	}
	urgent := IsUrgent(ctx)
	if !factory.Fees().IsZero() || b.losses == 0 && (!backlog || !urgent) {
		return factory, nil
	}
	if used > 0 {
		most := max(mempool.ReserveMaxGas(app.BlockGasLimit), used+gasMargin)
		factory = factory.WithGas(min(max(factory.Gas(), mempool.ReserveMinGas), most))
	}
	if !urgent {
		return factory, nil
	}
	held, err := s.client.Bank.SpendableBalanceByDenom(ctx, &banktypes.QuerySpendableBalanceByDenomRequest{Address: s.Address(), Denom: app.NativeDenom})
	if err != nil {
		return factory, fmt.Errorf("read the balance of %s: %w", s.address, err)
	}
	// The other half is for the messages, and for the next move.
	affordable := held.Balance.Amount.QuoRaw(2).ToLegacyDec().QuoInt(math.NewIntFromUint64(factory.Gas()))
	if price := math.LegacyMinDec(b.price(toBeat, s.maxPrice), affordable); price.GT(factory.GasPrices().AmountOf(app.NativeDenom)) {
		factory = factory.WithGasPrices(sdk.NewDecCoinFromDec(app.NativeDenom, price).String())
	}
	return factory, nil
}
