package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// lowestYLifetime is long because finding it reads all of a peg's bridges.
const lowestYLifetime = 30 * time.Second

// crossingQuote and burnQuote are terms to review. Their Doubts are warnings that the visitor must accept
// explicitly before signing.
type crossingQuote struct {
	Offer guide.Offer `json:"offer"`
	// Sponsored says that the server's sponsor would reserve, so the visitor signs nothing.
	Sponsored     bool     `json:"sponsored"`
	RefundAddress string   `json:"refund_address"`
	SecondsToPay  int64    `json:"seconds_to_pay"`
	Doubts        []string `json:"doubts,omitempty"`
}

type burnQuote struct {
	Split  guide.BurnTerms `json:"split"`
	Y      string          `json:"y"`
	Doubts []string        `json:"doubts,omitempty"`
}

// quoteCrossing quotes for a wallet's account, for a pasted recipient, or for a visitor who has given neither yet.
func (s *site) quoteCrossing(r *http.Request) (any, error) {
	ctx := r.Context()
	account, err := readVisitor(r)
	pasted := r.FormValue("recipient")
	if err == nil && pasted != "" {
		account, err = readAddress("recipient", pasted)
	}
	if err != nil {
		return nil, err
	}
	p, err := s.readPeg(r)
	if err != nil {
		return nil, err
	}
	form := crossingForm{Bridge: r.FormValue("bridge"), Pool: r.FormValue("pool"), Amount: r.FormValue("amount"), RefundAddress: r.FormValue("refund_address")}
	request, err := form.request(p, account)
	if err != nil {
		return nil, err
	}
	sponsored := pasted != ""
	if !sponsored {
		if sponsored, err = s.needsSponsor(ctx, p, request); err != nil {
			return nil, err
		}
	}
	if sponsored {
		if request, err = s.applySponsor(ctx, p, request); err != nil {
			return nil, err
		}
	}
	offer, err := s.bestOffer(ctx, p, request)
	if errors.Is(err, guide.ErrNoOffer) {
		err = s.explainNoOffer(ctx, p, request, err)
	}
	if err != nil {
		return nil, err
	}
	doubts, err := s.doubtsAbout(ctx, p, offer)
	return crossingQuote{
		Offer: offer, Sponsored: sponsored, RefundAddress: request.RefundAddress, SecondsToPay: int64(offer.PayBy.Sub(p.Now()).Seconds()), Doubts: doubts,
	}, err
}

func (s *site) bestOffer(ctx context.Context, p guide.PegInfo, request guide.Request) (guide.Offer, error) {
	return p.BestOffer(ctx, request, s.source.check(ctx, p.Relay))
}

// confirmOffer quotes again what a visitor has reviewed.
func (s *site) confirmOffer(ctx context.Context, p guide.PegInfo, reviewed guide.Request) (guide.Offer, error) {
	offer, err := s.bestOffer(ctx, p, reviewed)
	if errors.Is(err, guide.ErrNoOffer) || errors.Is(err, types.ErrPoolClosed) {
		err = refuse("the terms changed after the quote: %s. Nothing was reserved, so review the crossing again", display.Error(err))
	}
	return offer, err
}

// explainNoOffer says what to do when no one bridge or pool takes an amount.
func (s *site) explainNoOffer(ctx context.Context, p guide.PegInfo, request guide.Request, cause error) error {
	parts, err := p.Split(ctx, request, s.source.check(ctx, p.Relay))
	switch {
	case err != nil && !errors.Is(err, guide.ErrNoOffer):
		return err
	case len(parts) > 1:
		return refuse("%s is more than one crossing can take. Cross it in %d parts, starting with %s, or use `wowd cross`, which splits it for you",
			p.Coins(request.Amount), len(parts), p.Coins(parts[0].Amount.Int))
	case request.BridgeID != 0 || request.PoolID != 0:
		return refuse("%v. Change the amount, or take the best offer instead", cause)
	}
	return refuse("%v. Change the amount, or come back when an Operator has added collateral", cause)
}

func (s *site) doubtsAbout(ctx context.Context, p guide.PegInfo, offer guide.Offer) ([]string, error) {
	lowestY, err := s.lowestYOf(ctx, p)
	if err != nil {
		return nil, err
	}
	doubts := []string{offer.YWarning(lowestY), p.FeeWarning(offer)}
	if offer.Checkpoint.Result == guide.Unchecked {
		doubts = append(doubts, fmt.Sprintf("This server could not check that peg %d follows the real %s. Anyone may create a peg, and a payment into a false one is lost.", p.Peg.Id, p.ChainName()))
	}
	if offer.Recipient != "" {
		open, err := s.openCrossings(ctx, p, offer.Recipient)
		if err != nil {
			return nil, err
		}
		if len(open) > 0 {
			doubts = append(doubts, fmt.Sprintf("You already have a crossing open, on bridge %d. This would start another.", open[0].Id))
		}
	}
	return slices.DeleteFunc(doubts, func(doubt string) bool { return doubt == "" }), nil
}

func (s *site) lowestYOf(ctx context.Context, p guide.PegInfo) (string, error) {
	return s.lowestY.get(ctx, fmt.Sprint(p.Peg.Id), p.LowestY)
}

func (s *site) quoteBurn(r *http.Request) (any, error) {
	ctx := r.Context()
	account, err := readAccount(r.FormValue("account"))
	if err != nil {
		return nil, err
	}
	msg, p, err := s.readBurn(ctx, burnForm{r.FormValue("denom"), r.FormValue("amount"), r.FormValue("address")}, account)
	if err != nil {
		return nil, err
	}
	split, splitErr := p.QuoteBurn(ctx, msg, s.source.check(ctx, p.Relay))
	open, openErr := s.openWithdrawals(ctx, p, account)
	token, tokenErr := wowtypes.ParseDenom(msg.Amount.Denom)
	quote := burnQuote{Split: split, Y: token.Y}
	if slices.ContainsFunc(open, func(w types.Withdrawal) bool { return w.Address == msg.Address }) {
		quote.Doubts = []string{"You already have a withdrawal to that address open. This would burn more."}
	}
	return quote, cmp.Or(splitErr, openErr, tokenErr)
}
