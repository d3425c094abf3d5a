package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	errorsmod "cosmossdk.io/errors"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// reservation holds the flags of reserve.
type reservation struct {
	quote  *poolQuoteFlags
	payees *payeeFlags
	gift   string
}

func reserveCommand() *cobra.Command {
	cmd := kit.New("reserve AMOUNT", `Get a bridge from a pool, and learn where to pay.

AMOUNT is in source coins, such as 512.5. Anyone may open a pool at any rate, so give
--max-y, --y or --pool. The reservation fails if less would arrive than is shown. It
takes a small deposit in the collateral coin, of which the share left unpaid is burned.
Only AMOUNT is sure to mint: more, or a later payment, mints if the pool has room.
"wowd cross" does this for you, and follows the crossing to its end.`,
		"wowd tx bridge reserve 500 --max-y 1000 --from crosser",
		`wowd tx bridge reserve 500 --pool 1 --recipient "$ADDRESS" --gift 0.1stake --sponsor-fee 2 --from sponsor`)
	r := &reservation{quote: addPoolQuoteFlags(cmd), payees: addPayeeFlags(cmd)}
	cmd.Flags().StringVar(&r.gift, "gift", "", "coins for the recipient's gas, such as 0.1stake, which it gets with the mint")
	return txcmd.New(cmd, r.reserve)
}

func (r *reservation) reserve(ctx context.Context, s txcmd.Session[*types.MsgReserve]) error {
	if r.quote.pool == 0 && r.quote.y == "" && r.quote.maxY == "" {
		return errors.New("give --max-y, --y or --pool, since anyone may open a pool at any rate: `wowd query bridge pools --status open` lists them")
	}
	peg, err := r.quote.peg(ctx, s.Call)
	if err != nil {
		return err
	}
	request, err := r.request(ctx, s.Call, peg, s.From)
	if err != nil {
		return err
	}
	check, err := checkPeg(ctx, s.Call, peg.info)
	if err != nil {
		return err
	}
	defer check.close()
	offer, err := peg.info.BestOffer(ctx, request, check.checkpoint)
	if err != nil {
		return err
	}
	if warning := peg.info.FeeWarning(offer); warning != "" && request.MinReceived.IsZero() {
		s.Warn(warning)
		return fmt.Errorf("pool %d would deliver only %s: give --%s to accept that, or to pass over the pool",
			offer.PoolID, display.Tokens(offer.Received.Int, offer.Denom), minReceivedFlag)
	}
	peg.warnOfSmallBalance(s.Call, offer.Received.Int, offer.Denom)

	intent := fmt.Sprintf("Reserve a bridge from pool %d to lock %s and get %s at %s, against a deposit of %s.", offer.PoolID, peg.coins(request.Amount),
		display.Tokens(offer.Received.Int, offer.Denom), offer.Recipient, peg.collateral(offer.Deposit.Amount))
	if offer.Gift != nil {
		intent += fmt.Sprintf(" Also give %s.", display.FormatCoin(ctx, s.Chain, *offer.Gift))
	}
	res, err := txcmd.Send[*types.MsgReserveResponse](ctx, s, intent, offer.Message().(*types.MsgReserve))
	if errorsmod.IsOf(err, types.ErrWorseTerms, types.ErrNoRoom, types.ErrPoolClosed) {
		return fmt.Errorf("nothing is reserved, because the pool has changed since the quote: %w", err)
	} else if err != nil {
		return err
	}
	b, err := check.payable(ctx, s.Call, s.From, s.Last().Hash, res.BridgeId)
	if err != nil {
		return err
	}
	// Another pool than the one quoted may have opened the bridge, for a lower fee.
	shares := b.ShareMint(peg.Params, request.Amount, request.LockBounty)
	shares.Received = res.Received.Amount
	return s.Finish(slices.Concat(
		[]string{fmt.Sprintf("Reserved bridge %d, from pool %d.", b.Id, res.PoolId)},
		b.lockLines(request.Amount, offer.Recipient, shares), sponsorshipLines(ctx, s.Call, offer), b.paymentTerms(),
	)...)
}

// request reads the amount in the first argument, and the flags.
func (r *reservation) request(ctx context.Context, c kit.Call, peg pegView, signer string) (guide.Request, error) {
	q := r.quote
	request := guide.Request{
		Crosser: signer, PoolsOnly: true, PoolID: q.pool, LockBounty: *q.lockBounty, SponsorFee: q.sponsorFee, MinReceived: q.minReceived,
	}
	var errs [5]error
	request.Amount, errs[0] = display.ParseAmount(c.Arg(0))
	request.Y, errs[1] = canonicalRate("y", q.y)
	request.MaxY, errs[2] = canonicalRate("max-y", q.maxY)
	request.Recipient, request.RefundAddress, errs[3] = r.payees.read(c, peg, signer)
	if r.gift != "" {
		gift, err := display.ParseCoin(ctx, c.Chain, r.gift)
		if err != nil {
			errs[4] = fmt.Errorf("--gift: %w", err)
		}
		request.Gift = &gift
	}
	return request, errors.Join(errs[:]...)
}

// canonicalRate returns a flag's rate as the chain spells it, or "" if the flag is empty.
func canonicalRate(flag, text string) (string, error) {
	if text == "" {
		return "", nil
	}
	rate, err := wowtypes.ParseRate(text)
	if err != nil {
		return "", fmt.Errorf("--%s: %w", flag, err)
	}
	return rate.String(), nil
}

func sponsorshipLines(ctx context.Context, c kit.Call, offer guide.Offer) (lines []string) {
	if offer.SponsorFee.IsPositive() {
		lines = append(lines, kit.Field("Sponsor fee", "%s to the signer, out of the mint", display.Tokens(offer.SponsorFee.Int, offer.Denom)))
	}
	if offer.Gift != nil {
		lines = append(lines, kit.Field("Gift", "%s, which the recipient gets with the mint", display.FormatCoin(ctx, c.Chain, *offer.Gift)))
	}
	return lines
}
