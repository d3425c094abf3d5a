package sponsorship

import (
	"context"
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// ReadTerms asks a sponsor for its terms, and checks that they are well formed and for the chain.
func ReadTerms(ctx context.Context, sponsor Sponsor, chainID string) (Terms, error) {
	terms, err := sponsor.Terms(ctx)
	if err != nil {
		return Terms{}, explain(err)
	}
	if err := terms.Validate(); err != nil {
		return Terms{}, refuse("the sponsor's terms are not valid: %s", defuse(err.Error()))
	}
	if terms.ChainID != chainID {
		return Terms{}, refuse(`the sponsor is on the chain "%s", not %s`, defuse(terms.ChainID), chainID)
	}
	return terms, nil
}

// Validate checks that the terms are well formed.
func (t Terms) Validate() error {
	_, addressErr := modkit.ParseAccount("address", t.Address)
	if err := errors.Join(
		addressErr, checkRate("min_y", t.MinY), checkRate("max_y", t.MaxY), modkit.CheckAmount("min_amount", t.MinAmount),
		modkit.CheckAmount("max_amount", t.MaxAmount), modkit.CheckAmount("fee", t.Fee), modkit.CheckAmount("gift", t.Gift.Amount),
	); err != nil {
		return err
	}
	switch {
	case t.Gift.Denom != chainspec.NativeDenom:
		return fmt.Errorf("the gift is not in %s, the only coin that pays for gas", chainspec.NativeDenom)
	case guide.IsHigher(t.MinY, t.MaxY):
		return errors.New("min_y is above max_y")
	case t.MaxAmount.IsPositive() && t.MinAmount.GT(t.MaxAmount):
		return errors.New("min_amount is above max_amount")
	}
	return nil
}

func checkRate(field, text string) error {
	if y, err := wowtypes.ParseRate(text); text != "" && (err != nil || y.String() != text) {
		return fmt.Errorf("%s is not a rate in lowest terms, such as 1000 or 1/2", field)
	}
	return nil
}

func (t Terms) allowsY(y string) bool {
	return !guide.IsHigher(t.MinY, y) && !guide.IsHigher(y, t.MaxY)
}

func (t Terms) describeRates() string {
	switch {
	case t.MinY == "":
		return "up to " + t.MaxY
	case t.MaxY == "":
		return "from " + t.MinY
	}
	return "from " + t.MinY + " to " + t.MaxY
}

// Apply returns the request as the sponsor would make it, or a [guide.Refusal] if it is outside the terms.
func (t Terms) Apply(p guide.PegInfo, r guide.Request) (guide.Request, error) {
	switch {
	case p.Peg.Id != t.PegID:
		return r, refuse("the sponsor serves peg %d, not %d", t.PegID, p.Peg.Id)
	case r.Amount.LT(t.MinAmount):
		return r, refuse("the sponsor takes at least %s, not %s", p.Coins(t.MinAmount), p.Coins(r.Amount))
	case t.MaxAmount.IsPositive() && r.Amount.GT(t.MaxAmount):
		return r, refuse("the sponsor takes at most %s, not %s", p.Coins(t.MaxAmount), p.Coins(r.Amount))
	case r.Y != "" && !t.allowsY(r.Y), guide.IsHigher(t.MinY, r.MaxY):
		return r, refuse("the sponsor takes only a y %s", t.describeRates())
	}
	r.Crosser, r.PoolsOnly, r.SponsorFee, r.Gift = t.Address, true, t.Fee, nil
	if t.Gift.IsPositive() {
		r.Gift = &sdk.Coin{Denom: t.Gift.Denom, Amount: t.Gift.Amount}
	}
	if t.OwnPoolsOnly || r.Y == "" && (t.MinY != "" || t.MaxY != "") {
		r.AcceptPool = func(pool types.Pool) bool {
			return t.allowsY(pool.Y) && (!t.OwnPoolsOnly || pool.Operator == t.Address)
		}
	}
	return r, nil
}
