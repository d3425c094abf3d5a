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
)

// reservation holds the flags of reserve.
type reservation struct {
	request *poolQuoteFlags
	payees  *payeeFlags
	gift    string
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
	r := &reservation{request: addPoolQuoteFlags(cmd), payees: addPayeeFlags(cmd)}
	cmd.Flags().StringVar(&r.gift, "gift", "", "coins for the recipient's gas, such as 0.1stake, which it gets with the mint")
	return txcmd.New(cmd, r.reserve)
}

func (r *reservation) reserve(ctx context.Context, s txcmd.Session[*types.MsgReserve]) error {
	if r.request.pool == 0 && r.request.y == "" && r.request.maxY == "" {
		return errors.New("give --max-y, --y or --pool, since anyone may open a pool at any rate: `wowd query bridge pools --status open` lists them")
	}
	quote, peg, err := r.request.ask(ctx, s.Call, s.From)
	if err != nil {
		return err
	}
	warning := peg.info.FeeWarning(guide.Offer{Amount: guide.Amount{Int: quote.Amount}, CrossingFee: guide.Amount{Int: quote.CrossingFee}})
	if warning != "" && r.request.minReceived.IsZero() {
		s.Warn(warning)
		return fmt.Errorf("pool %d charges an unusual fee: give --%s to pass over it, or to accept it", quote.Pool.Id, minReceivedFlag)
	}
	msg, err := r.message(ctx, s, peg, quote)
	if err != nil {
		return err
	}
	check, err := checkBeforeReserving(ctx, s.Call, peg.info)
	if err != nil {
		return err
	}

	sponsorship := sponsorshipLines(ctx, s.Call, msg, quote.Pool.Denom)
	intent := fmt.Sprintf("Reserve a bridge from pool %d to lock %s and get %s at %s, against a deposit of %s.", quote.Pool.Id, peg.coins(msg.Amount),
		display.Tokens(quote.Received, quote.Pool.Denom), msg.Recipient, peg.collateral(quote.Deposit.Amount))
	if msg.Gift != nil {
		intent += fmt.Sprintf(" Also give %s.", display.FormatCoin(ctx, s.Chain, *msg.Gift))
	}
	res, err := txcmd.Send[*types.MsgReserveResponse](ctx, s, intent, msg)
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
	shares := types.ShareMint(msg.Amount, peg.Params.RelayTax, msg.LockBounty, b.Fee)
	shares.Received = res.Received.Amount
	return s.Finish(slices.Concat(
		[]string{fmt.Sprintf("Reserved bridge %d, from pool %d.", b.Id, res.PoolId)},
		b.lockLines(msg.Amount, msg.Recipient, shares), sponsorship, b.paymentTerms(),
	)...)
}

// message asks for the quote's rate, and for no less than it promises. Unless the user named the pool, any pool may
// meet that, so Crossers who were quoted the same one do not fail.
func (r *reservation) message(ctx context.Context, s txcmd.Session[*types.MsgReserve], peg pegView, quote *types.QueryPoolQuoteResponse) (*types.MsgReserve, error) {
	recipient, refund, err := r.payees.read(s.Call, peg, s.From)
	if err != nil {
		return nil, err
	}
	msg := &types.MsgReserve{
		Crosser: s.From, Recipient: recipient, RefundAddress: refund, PegId: peg.Id, PoolId: quote.Pool.Id, OrAnother: r.request.pool == 0,
		Amount: quote.Amount, Y: quote.Pool.Y, MinReceived: quote.Received, LockBounty: quote.LockBounty, SponsorFee: quote.SponsorFee,
	}
	if r.gift != "" {
		gift, err := display.ParseCoin(ctx, s.Chain, r.gift)
		if err != nil {
			return nil, fmt.Errorf("--gift: %w", err)
		}
		msg.Gift = &gift
	}
	return msg, nil
}

func sponsorshipLines(ctx context.Context, c kit.Call, msg *types.MsgReserve, denom string) (lines []string) {
	if msg.SponsorFee.IsPositive() {
		lines = append(lines, kit.Field("Sponsor fee", "%s to %s, out of the mint", display.Tokens(msg.SponsorFee, denom), msg.Crosser))
	}
	if msg.Gift != nil {
		lines = append(lines, kit.Field("Gift", "%s, which the recipient gets with the mint", display.FormatCoin(ctx, c.Chain, *msg.Gift)))
	}
	return lines
}
