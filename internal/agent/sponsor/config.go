package sponsor

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

// The defaults of a visitor's rate.
const (
	DefaultVisitorLimit  = 5
	DefaultVisitorPeriod = time.Hour
)

// The default gift pays for giftTransactions transactions with a gas limit of giftGas each, such as burns.
const giftTransactions, giftGas = 20, 300_000

// Config is what a sponsor's owner decides. Key, StateFile, Budget and PegID are required.
type Config struct {
	// Key names the key that reserves. The keyring must hold its private key.
	Key string
	// StateFile records how much of the budget is used. It belongs to one key on one chain, and to one process at a time.
	StateFile string
	// Budget is the most that visitors can ever cost, in gas, deposits and gifts. A deposit or a gift counts until it
	// comes back. Raise the budget to sponsor more.
	Budget sdk.Coins

	PegID uint64
	// MinY and MaxY bound y, unless they are empty. The lower y is, the larger the deposit.
	MinY, MaxY string
	// MinAmount and MaxAmount bound one reservation, in base units, unless they are zero or unset.
	MinAmount, MaxAmount math.Int
	// Fee is the WOW[y] to take out of each mint, in base units.
	Fee math.Int
	// Gift is in ustake. If it is unset, it pays for some twenty transactions at the gas price.
	Gift math.Int
	// GasPrices replaces the price that the node asks, unless it is nil. An empty list is no fee.
	GasPrices sdk.DecCoins
	// PriceCap bounds the price that the node asks.
	PriceCap host.PriceCap
	// OwnPoolsOnly reserves only from the key's own pools, which need no deposit.
	OwnPoolsOnly bool

	// A visitor may make VisitorLimit requests at once, and that many in each VisitorPeriod. Zero means the default.
	VisitorLimit  int
	VisitorPeriod time.Duration
	// TrustForwardedFor takes a visitor's address from the last entry of X-Forwarded-For. Set it only behind a proxy
	// that adds that entry, since anyone can send the header.
	TrustForwardedFor bool

	// Log may be nil.
	Log *slog.Logger
}

func (c Config) validate() error {
	switch err := c.Budget.Validate(); {
	case err != nil:
		return fmt.Errorf("the budget: %w", err)
	case c.Budget.IsZero():
		return errors.New("it needs a budget")
	case c.StateFile == "":
		return errors.New("it needs a file in which to record what it spends")
	case c.PegID == 0:
		return errors.New("it needs a peg")
	case c.VisitorLimit < 0 || c.VisitorPeriod < 0:
		return errors.New("a visitor's rate is negative")
	}
	return c.GasPrices.Validate()
}
