package types

import (
	"errors"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	minWindow = time.Second
	maxWindow = 30 * 24 * time.Hour
)

// DefaultParams returns the module's settings on a new chain.
func DefaultParams() Params {
	return Params{CreationFee: sdk.NewInt64Coin(sdk.DefaultBondDenom, 10_000_000)}
}

// Validate checks the module's settings.
func (p Params) Validate() error {
	if err := modkit.CheckFee("creation_fee", p.CreationFee); err != nil {
		return ErrInvalidParams.Wrap(err.Error())
	}
	return nil
}

// DefaultPegParams returns parameters for a peg of the network. Its amounts scale with the
// network's smallest payment: on Dogecoin the tax is 1 DOGE, the minimum burn is 100, and the minimum lock is 120, so
// that the least crossing can still be burned after its fees.
func DefaultPegParams(network *nakamoto.Network) PegParams {
	smallest := math.NewInt(network.MinPayment())
	return PegParams{
		RelayTax:            smallest.MulRaw(100),
		MinLock:             smallest.MulRaw(12_000),
		MinBurn:             smallest.MulRaw(10_000),
		MaxCapacityMultiple: 1000,
		VoidingFeeBps:       100,
		LockWindow:          12 * time.Hour,
		UnlockWindow:        24 * time.Hour,
		CloseNotice:         12 * time.Hour,
		GracePeriod:         6 * time.Hour,
	}
}

// Validate checks the parameters of a peg of the network.
func (p PegParams) Validate(network *nakamoto.Network) error {
	if err := errors.Join(
		modkit.CheckAmount("relay_tax", p.RelayTax),
		modkit.CheckAmount("min_lock", p.MinLock),
		modkit.CheckAmount("min_burn", p.MinBurn),
	); err != nil {
		return ErrInvalidParams.Wrap(err.Error())
	}
	smallest, largest := math.NewInt(network.MinPayment()), math.NewInt(network.MaxAmount())
	switch {
	case p.MinLock.LT(smallest) || p.MinBurn.LT(smallest):
		return ErrInvalidParams.Wrapf("min_lock and min_burn must be at least %s, which the network will carry", FormatCoins(smallest, network))
	case p.MinLock.LTE(p.RelayTax):
		return ErrInvalidParams.Wrap("min_lock must be above relay_tax")
	case p.MaxCapacity().LT(p.MinLock) || p.MaxCapacity().GT(largest):
		return ErrInvalidParams.Wrapf("max_capacity_multiple times min_burn must be from min_lock to %s", FormatCoins(largest, network))
	case p.VoidingFeeBps > modkit.WholeBps:
		return ErrInvalidParams.Wrapf("voiding_fee_bps must be at most %d", modkit.WholeBps)
	}
	for _, window := range []struct {
		name   string
		length time.Duration
	}{{"lock_window", p.LockWindow}, {"unlock_window", p.UnlockWindow}, {"close_notice", p.CloseNotice}, {"grace_period", p.GracePeriod}} {
		if window.length < minWindow || window.length > maxWindow {
			return ErrInvalidParams.Wrapf("%s must be from %s to %s", window.name, minWindow, maxWindow)
		}
	}
	return nil
}

// MaxCapacity returns the largest capacity of a bridge. It bounds the payments that one bridge can
// owe at once.
func (p PegParams) MaxCapacity() math.Int { return p.MinBurn.MulRaw(int64(p.MaxCapacityMultiple)) }
