package operator

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const maxCount = 100

// Terms is an Offer as it is written in a settings file.
type Terms struct {
	// Count is 1 if it is left out.
	Count      *settings.Count `yaml:"count"`
	Collateral settings.Coin   `yaml:"collateral"`
	Y          settings.Rate   `yaml:"y"`
	Mode       settings.Mode   `yaml:"mode"`
	FlatFee    settings.Amount `yaml:"flat_fee"`
	FeeBps     settings.Count  `yaml:"fee_bps"`
	// MinLock is the peg's minimum if it is left out.
	MinLock    settings.Amount `yaml:"min_lock"`
	BurnBounty settings.Coin   `yaml:"burn_bounty"`
}

// Offers checks terms against a peg, and fills in what they leave out.
func Offers(terms []Terms, peg bridgetypes.Peg) ([]Offer, error) {
	network, err := nakamoto.NetworkByName(peg.Network)
	if err != nil {
		return nil, err
	}
	offers := make([]Offer, len(terms))
	for i, t := range terms {
		offers[i] = Offer{
			Count:      uint32(*cmp.Or(t.Count, new(settings.Count(1)))),
			Collateral: t.Collateral.Coin,
			Y:          t.Y.Rate,
			Mode:       cmp.Or(bridgetypes.CrossingMode(t.Mode), bridgetypes.CrossByRegistration),
			Fee:        bridgetypes.CrossingFee{Flat: t.FlatFee.Int(), Bps: uint32(t.FeeBps)},
			MinLock:    math.NewInt(cmp.Or(t.MinLock.Units, peg.Params.MinLock.Int64())),
			BurnBounty: t.BurnBounty.Int(),
		}
		if err := t.check(offers[i], peg, network); err != nil {
			return nil, fmt.Errorf("bridges[%d]: %w", i, err)
		}
	}
	return offers, nil
}

func (t Terms) check(offer Offer, peg bridgetypes.Peg, network *nakamoto.Network) error {
	switch {
	case offer.Count > maxCount:
		return fmt.Errorf("count must be at most %d", maxCount)
	case t.Y == settings.Rate{}:
		return errors.New("y is missing")
	case offer.Collateral.Denom != peg.CollateralDenom, offer.BurnBounty.IsPositive() && t.BurnBounty.Coin.Denom != peg.CollateralDenom:
		return fmt.Errorf("collateral, and any burn_bounty, must be given in %s", peg.CollateralDenom)
	}
	if err := checkLockTerms(offer.Fee, offer.MinLock, peg); err != nil {
		return err
	}
	capacity := bridgetypes.NewPrice(offer.Y, peg.CollateralDecimals).Capacity(offer.Collateral.Amount)
	if most := peg.Params.MaxCapacity(); capacity.LT(offer.MinLock) || capacity.GT(most) {
		return fmt.Errorf("collateral times y is %s, and must be from %s to %s",
			bridgetypes.FormatCoins(capacity, network), bridgetypes.FormatCoins(offer.MinLock, network), bridgetypes.FormatCoins(most, network))
	}
	return nil
}

func checkLockTerms(fee bridgetypes.CrossingFee, minLock math.Int, peg bridgetypes.Peg) error {
	switch {
	case fee.Bps > modkit.WholeBps:
		return fmt.Errorf("fee_bps must be at most %d", modkit.WholeBps)
	case minLock.LT(peg.Params.MinLock):
		return errors.New("min_lock is below the peg's")
	}
	return nil
}

// PoolTerms is a PoolOffer as it is written in a settings file.
type PoolTerms struct {
	Collateral settings.Coin   `yaml:"collateral"`
	Y          settings.Rate   `yaml:"y"`
	FlatFee    settings.Amount `yaml:"flat_fee"`
	FeeBps     settings.Count  `yaml:"fee_bps"`
	// MinLock is the peg's minimum if it is left out.
	MinLock    settings.Amount `yaml:"min_lock"`
	DailyLimit settings.Coin   `yaml:"daily_limit"`
}

// PoolOffers checks the terms of pools against a peg, and fills in what they leave out.
func PoolOffers(terms []PoolTerms, peg bridgetypes.Peg) ([]PoolOffer, error) {
	network, err := nakamoto.NetworkByName(peg.Network)
	if err != nil {
		return nil, err
	}
	offers := make([]PoolOffer, len(terms))
	for i, t := range terms {
		offers[i] = PoolOffer{Collateral: t.Collateral.Coin, Y: t.Y.Rate, Terms: bridgetypes.PoolTerms{
			Fee:        bridgetypes.CrossingFee{Flat: t.FlatFee.Int(), Bps: uint32(t.FeeBps)},
			MinLock:    math.NewInt(cmp.Or(t.MinLock.Units, peg.Params.MinLock.Int64())),
			DailyLimit: t.DailyLimit.Int(),
		}}
		if err := t.check(offers[i], peg, network); err != nil {
			return nil, fmt.Errorf("pools[%d]: %w", i, err)
		}
		if first := slices.IndexFunc(terms, func(other PoolTerms) bool { return other.Y.String() == t.Y.String() }); first < i {
			return nil, fmt.Errorf("pools[%d]: pools[%d] has the same y, and the agent keeps one pool for each", i, first)
		}
	}
	return offers, nil
}

func (t PoolTerms) check(offer PoolOffer, peg bridgetypes.Peg, network *nakamoto.Network) error {
	terms := offer.Terms
	switch {
	case t.Y == settings.Rate{}:
		return errors.New("y is missing")
	case offer.Collateral.Denom != peg.CollateralDenom, terms.DailyLimit.IsPositive() && t.DailyLimit.Coin.Denom != peg.CollateralDenom:
		return fmt.Errorf("collateral, and any daily_limit, must be given in %s", peg.CollateralDenom)
	case terms.MinLock.GT(peg.Params.MaxCapacity()):
		return fmt.Errorf("min_lock is above the peg's limit of %s", bridgetypes.FormatCoins(peg.Params.MaxCapacity(), network))
	}
	if err := checkLockTerms(terms.Fee, terms.MinLock, peg); err != nil {
		return err
	}
	least := peg.Collateral(bridgetypes.NewPrice(offer.Y, peg.CollateralDecimals).Backing(terms.MinLock))
	for _, amount := range []math.Int{offer.Collateral.Amount, terms.DailyLimit} {
		if amount.IsPositive() && amount.LT(least.Amount) {
			return fmt.Errorf("collateral, and any daily_limit, must be at least the %s that backs one min_lock", least)
		}
	}
	return nil
}
