package journey

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"cosmossdk.io/math"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const (
	minPriceFlag = "min-price"
	// saleAttempts bounds the gas that is lost to offers which end just before the sale.
	saleAttempts = 5
)

// seller is one run of sell.
type seller struct {
	journey
	session txcmd.Session[*wowtypes.MsgFillOffer]
	request guide.SaleRequest

	token             tokenChoice
	forName, minPrice string
}

// SellCommand returns "sell". It needs a client context with a keyring and a node.
func SellCommand() *cobra.Command {
	cmd := kit.New("sell AMOUNT", `Sell WOW[y] at the best open offers, for STAKE or another coin.

AMOUNT is in whole tokens, such as 12.5, or "all". It may be too small to redeem. This
shows which offers would buy how much, and asks. The sale then has exactly those terms.
If an offer ends first, nothing is sold, and this shows new terms and asks again.

Anyone may make an offer at any price, so --yes needs --min-price.

Exit status: 0 all sold, 1 failed, 3 only some sold, 4 not known whether it sold.`,
		`wowd sell all --from crosser`,
		`wowd sell 50 --min-price 0.009 --from crosser --yes --output json`,
		`wowd sell all --y 1000 --for wow/1/500 --min-price 0.99 --from crosser`)
	s, f := &seller{}, cmd.Flags()
	f.StringVar(&s.forName, "for", "stake", "the coin to get: a unit such as stake, or a token such as wow/1/500")
	f.StringVar(&s.minPrice, minPriceFlag, "", "take no offer that gives less than this for one whole token, in the unit of --for")
	f.IntVar(&s.request.MaxFills, "max-offers", guide.MaxFills, "take from at most this many offers; each costs gas")
	s.token.addFlags(f, "sell")
	return interruptible(cmd, &s.journey, s.run)
}

func (s *seller) run(ctx context.Context, session txcmd.Session[*wowtypes.MsgFillOffer]) error {
	s.session = session
	if err := errors.Join(s.readLimits(), s.token.readFlags(s.Call)); err != nil {
		return err
	}
	if err := s.readCoins(ctx); err != nil {
		return err
	}
	changed := map[string]bool{}
	for attempt := 1; ; attempt++ {
		sale, err := guide.PlanSale(ctx, s.Chain, s.request)
		if err != nil {
			return err
		}
		err = s.sell(ctx, sale)
		if !errors.Is(err, wowtypes.ErrOfferEnded) && !errors.Is(err, wowtypes.ErrInvalidFill) {
			return err
		}
		if attempt == saleAttempts {
			return fmt.Errorf("nothing was sold, because the offers changed %d times: %w", attempt, err)
		}
		if err := errors.Join(s.warn("An offer was taken or cancelled meanwhile, so nothing was sold. Looking again."), s.avoidRepeaters(ctx, sale, changed)); err != nil {
			return err
		}
		s.session.AskAgain()
	}
}

func (s *seller) readLimits() error {
	if s.request.MaxFills < 1 || s.request.MaxFills > guide.MaxFills {
		return fmt.Errorf("--max-offers must be from 1 to %d", guide.MaxFills)
	}
	if !s.Given(minPriceFlag) {
		if s.Conn.SkipConfirm {
			return fmt.Errorf("--yes needs --%s, because anyone may make an offer at any price", minPriceFlag)
		}
		return nil
	}
	limit, err := wowtypes.ParseRate(s.minPrice)
	if err != nil {
		return fmt.Errorf("--%s: %.50q is not a positive number of at most 18 digits, such as 0.009", minPriceFlag, s.minPrice)
	}
	above, below := limit.Fraction()
	s.request.MinPrice = new(big.Rat).SetFrac(new(big.Int).SetUint64(above), new(big.Int).SetUint64(below))
	return nil
}

func (s *seller) readCoins(ctx context.Context) (err error) {
	r := &s.request
	r.Seller, r.Avoid = s.session.From, map[string]bool{}
	if r.For, err = display.UnitNamed(ctx, s.Chain, s.forName); err != nil {
		return fmt.Errorf("--for: %w", err)
	}
	supply, err := s.Chain.Bank.SupplyOf(ctx, &banktypes.QuerySupplyOfRequest{Denom: r.For.Denom()})
	if err != nil {
		return err
	}
	if supply.Amount.IsZero() {
		return fmt.Errorf("--for: nobody on this chain holds any %s", r.For.Denom())
	}
	if r.Tokens, err = s.token.balance(ctx, s.Call, r.For.Denom()); err != nil {
		return err
	}
	if r.Tokens.Denom == r.For.Denom() {
		return fmt.Errorf("--for: %s is the token that you would sell", r.Tokens.Denom)
	}
	if r.Tokens.Amount, err = display.ParseAmountOf(r.Tokens, s.Arg(0)); err == nil && r.Tokens.IsZero() {
		return errors.New("the amount is zero")
	}
	return err
}

// avoidRepeaters passes over an owner from the second time that its offers spoil the sale. Otherwise it could stall the
// sale by always having the best offer, and cancelling it just in time. changed holds the owners that have done so once.
func (s *seller) avoidRepeaters(ctx context.Context, spoiled guide.Sale, changed map[string]bool) error {
	owners := map[string]bool{}
	for _, fill := range spoiled.Fills {
		res, err := s.Chain.Token.Offer(ctx, &wowtypes.QueryOfferRequest{OfferId: fill.OfferID})
		if err != nil {
			return err
		}
		if res.Left.IsLT(fill.Received) {
			owners[fill.Owner] = true
		}
	}
	for owner := range owners {
		s.request.Avoid[owner], changed[owner] = changed[owner], true
	}
	return nil
}

// sell shows the terms, asks, and sends all the fills in one transaction.
func (s *seller) sell(ctx context.Context, sale guide.Sale) error {
	if len(sale.Fills) == 0 {
		return fmt.Errorf("no offer fits: %s. %s", s.whyUnsold(sale), s.howToOffer(sale.Unsold.Int))
	}
	if err := s.showTerms(sale); err != nil {
		return err
	}
	unsure := fmt.Sprintf("The sale may have been made: look at `wowd status %s` before you try again.", s.account())
	s.session.BeforeBroadcast(func() error {
		s.leaveMessage.Store(&unsure)
		return nil
	})
	terms := fmt.Sprintf("%s for %s", s.tokens(sale.Sold.Int), s.request.For.Format(sale.Received.Amount))
	result, err := txcmd.SendAll(ctx, s.session, "Sell "+terms+".", sale.Msgs(s.session.From))
	if errors.Is(err, host.ErrOutcomeUnknown) {
		return kit.Exit{Status: exitStillOpen, Reason: display.Error(err) + ". " + unsure}
	} else if err != nil {
		s.leaveMessage.Store(nil)
		return err
	}
	sold := struct {
		guide.Sale
		TxHash string `json:"txhash"`
	}{sale, result.Hash}
	if err := s.emit("sold", sold, "", "Sold "+terms+".", kit.Field("Transaction", "%s, in block %d", result.Hash, result.Height)); err != nil || sale.Complete {
		return err
	}
	return kit.Exit{Status: exitOtherOutcome, Reason: fmt.Sprintf("%s was not sold: %s. %s", s.tokens(sale.Unsold.Int), s.whyUnsold(sale), s.howToOffer(sale.Unsold.Int))}
}

func (s *seller) showTerms(sale guide.Sale) error {
	lines := []string{
		"The best offers are:",
		kit.Field("You sell", "%s (denom %s)", s.tokens(sale.Sold.Int), sale.Denom),
		kit.Field("You get", "%s, at %s %s for each token", s.request.For.Format(sale.Received.Amount), sale.Price, sale.PriceUnit),
	}
	for _, fill := range sale.Fills {
		lines = append(lines, kit.Field(fmt.Sprint("Offer ", fill.OfferID), "gives %s for %s, at %s",
			s.request.For.Format(fill.Received.Amount), s.tokens(fill.Sold.Int), fill.Price))
	}
	if sale.Unsold.IsPositive() {
		lines = append(lines, kit.Field("Not sold", "%s, which you keep: %s", s.tokens(sale.Unsold.Int), s.whyUnsold(sale)))
	}
	return s.emit("quote", sale, lines...)
}

func (s *seller) whyUnsold(sale guide.Sale) string {
	switch {
	case sale.Complete:
		return "it is worth less than " + s.request.For.Format(math.OneInt())
	case sale.NextPrice != "":
		return fmt.Sprintf("the best price left is %s %s, below --%s", sale.NextPrice, sale.PriceUnit, minPriceFlag)
	case len(sale.Fills) == s.request.MaxFills:
		return fmt.Sprintf("this sale takes from at most %s, and another may sell more", display.Count(len(sale.Fills), "offer"))
	}
	return fmt.Sprintf("no other account has an offer of %s for %s left that is worth its gas", sale.PriceUnit, sale.Denom)
}

// howToOffer gives the command that posts an offer of the seller's own.
func (s *seller) howToOffer(amount math.Int) string {
	return fmt.Sprintf("To wait for a buyer, post your own offer, with the least that you want for all of it as TOTAL: `wowd tx wowtoken create-offer %s %s TOTAL %s --from %s`",
		guide.Amount{Int: amount}, s.request.Tokens.Denom, s.request.For.Name, s.account())
}

func (s *seller) tokens(amount math.Int) string {
	return display.Tokens(amount, s.request.Tokens.Denom)
}

func (s *seller) account() string { return accountArgument(s.Conn.FromName, s.session.From) }
