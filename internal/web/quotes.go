package web

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// lowestYLifetime is long because finding it reads all of a peg's bridges.
const lowestYLifetime = 30 * time.Second

// crossingQuote and burnQuote are terms to review. Their Doubts are warnings that the visitor must accept
// explicitly before signing.
type crossingQuote struct {
	Offer         guide.Offer `json:"offer"`
	RefundAddress string      `json:"refund_address"`
	SecondsToPay  int64       `json:"seconds_to_pay"`
	Doubts        []string    `json:"doubts,omitempty"`
}

type burnQuote struct {
	Split  guide.BurnTerms `json:"split"`
	Y      string          `json:"y"`
	Doubts []string        `json:"doubts,omitempty"`
}

func (s *site) quoteCrossing(r *http.Request) (any, error) {
	ctx := r.Context()
	account, err := readVisitor(r)
	if err != nil {
		return nil, err
	}
	p, err := s.readPeg(r)
	if err != nil {
		return nil, err
	}
	msg, err := crossingForm{r.FormValue("bridge"), r.FormValue("amount"), r.FormValue("refund_address")}.message(p, account)
	if err != nil {
		return nil, err
	}
	offer, err := p.Quote(ctx, types.QueryQuoteRequest{Amount: msg.Amount.String(), BridgeId: msg.BridgeId}, account, s.source.check(ctx, p.Relay))
	if err != nil {
		return nil, err
	}
	lowestY, err := s.lowestY.get(ctx, fmt.Sprint(p.Peg.Id), p.LowestY)
	if err != nil {
		return nil, err
	}
	doubts := []string{offer.YWarning(lowestY), p.FeeWarning(offer)}
	if offer.Checkpoint.Result == guide.Unchecked {
		doubts = append(doubts, fmt.Sprintf("This server could not check that peg %d follows the real %s. Anyone may create a peg, and a payment into a false one is lost.", p.Peg.Id, p.ChainName()))
	}
	if account != "" {
		open, err := s.openCrossings(ctx, p, account)
		if err != nil {
			return nil, err
		}
		if len(open) > 0 {
			doubts = append(doubts, fmt.Sprintf("You already have a crossing open, on bridge %d. This would start another.", open[0].Id))
		}
	}
	return crossingQuote{
		Offer: offer, RefundAddress: msg.RefundAddress, SecondsToPay: int64(offer.PayBy.Sub(p.Now()).Seconds()),
		Doubts: slices.DeleteFunc(doubts, func(doubt string) bool { return doubt == "" }),
	}, nil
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
