package web

import (
	"context"
	"errors"
	"net/http"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
)

// sponsors reports whether this server has a sponsor for a peg.
func (s *site) sponsors(ctx context.Context, p guide.PegInfo) bool {
	return s.Sponsor != nil && s.Sponsor.Terms(ctx).PegID == p.Peg.Id
}

// needsSponsor reports whether the sponsor should step in for a Crosser that has no coins for gas, or too few for the
// deposit. It cannot on an open bridge.
func (s *site) needsSponsor(ctx context.Context, p guide.PegInfo, request guide.Request) (bool, error) {
	if request.Crosser == "" || request.BridgeID != 0 || !s.sponsors(ctx, p) {
		return false, nil
	}
	gas, err := s.chain.Balance(ctx, request.Crosser, app.NativeDenom)
	if err != nil || gas.IsZero() {
		return true, err
	}
	offer, err := s.bestOffer(ctx, p, request)
	if errors.Is(err, guide.ErrNoOffer) {
		return false, nil // the quote will say why
	} else if err != nil {
		return false, err
	}
	held, err := s.chain.Balance(ctx, request.Crosser, offer.Deposit.Denom)
	return err == nil && held.IsLT(offer.Deposit), err
}

// applySponsor returns a request as the sponsor would make it.
func (s *site) applySponsor(ctx context.Context, p guide.PegInfo, request guide.Request) (guide.Request, error) {
	if s.Sponsor == nil {
		return request, refuse("this server has no sponsor: connect a wallet that holds coins for gas and the deposit")
	}
	if request.BridgeID != 0 {
		return request, refuse("the sponsor reserves only from pools: take the best offer instead of bridge %d, or connect a wallet", request.BridgeID)
	}
	terms := s.Sponsor.Terms(ctx)
	sponsored, err := terms.Apply(p, request)
	if err != nil && terms.MaxAmount.IsPositive() && request.Amount.GT(terms.MaxAmount) {
		err = refuse("%v. Cross it in parts, or from an account that can pay the deposit", err)
	}
	return sponsored, err
}

// sponsoredForm is a sponsored quote that the visitor has reviewed.
type sponsoredForm struct {
	crossingForm
	Recipient string    `json:"recipient"`
	Gift      *sdk.Coin `json:"gift"`
}

// reserveBySponsor names the bridge only once it has been read from the chain and checked against the quote.
func (s *site) reserveBySponsor(r *http.Request) (any, error) {
	return withJSONBody(func(ctx context.Context, form sponsoredForm) (any, error) {
		recipient, err := readAddress("recipient", form.Recipient)
		if err != nil {
			return nil, err
		}
		request, p, err := s.readReviewed(ctx, form.crossingForm, recipient)
		if err != nil {
			return nil, err
		}
		if request, err = s.applySponsor(ctx, p, request); err != nil {
			return nil, err
		}
		if !covers(request.Gift, form.Gift) {
			return nil, refuse("the sponsor's gift changed after the quote. Nothing was reserved, so review the crossing again")
		}
		offer, err := s.confirmOffer(ctx, p, request)
		if err != nil {
			return nil, err
		}
		b, err := sponsorship.Reserve(ctx, s.Sponsor.For(r), s.chain.Queries, offer)
		return reservation{b.Id}, err
	})(r)
}

// covers reports whether a gift is at least the promised one. Either may be nil.
func covers(gift, promised *sdk.Coin) bool {
	return promised == nil || gift != nil && promised.IsValid() && gift.Denom == promised.Denom && gift.IsGTE(*promised)
}

type reservation struct {
	Bridge uint64 `json:"bridge,string"`
}
