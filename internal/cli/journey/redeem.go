package journey

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const shortestAddress = 26

// hodler is one run of redeem.
type hodler struct {
	journey
	guide.PegInfo
	session txcmd.Session[*types.MsgBurn]
	check   guide.CheckpointCheck

	// asked is nil for "all".
	asked  math.Int
	token  tokenChoice
	resume string
	// lastKnown is the number of the signer's last withdrawal that this run has counted.
	lastKnown uint64
}

// RedeemCommand returns "redeem". It needs a client context with a keyring and a node.
func RedeemCommand() *cobra.Command {
	cmd := kit.New("redeem [AMOUNT] [ADDRESS]", `Burn WOW[y], and get DOGE or BTC for it at an address of yours.

AMOUNT is in whole tokens, such as 12.5, or "all". This shows which bridges would owe
what, and asks. It then burns, and follows each withdrawal until it is paid or, past
its deadline, you get collateral in its place. A burn cannot be undone.

One burn draws on at most 32 bridges. If that is not enough, this shows the terms of
another for the rest, and asks again.

You may leave at any time. While a burn is open, the same command resumes it.

Exit status: 0 all paid, 1 failed, 3 some paid in collateral or not burned, 4 left open.`,
		`wowd redeem 200 "$ADDRESS" --from crosser`,
		`wowd redeem all "$ADDRESS" --peg 2 --from crosser --yes --output json`,
		`wowd redeem --resume "$WITHDRAWAL" --from crosser`)
	h, f := &hodler{}, cmd.Flags()
	h.token.addFlags(f, "burn")
	f.StringVar(&h.resume, resumeFlag, "", "follow your burn that has this withdrawal, and send nothing")
	return command(cmd, &h.journey, h.run)
}

func (h *hodler) run(ctx context.Context, s txcmd.Session[*types.MsgBurn]) error {
	h.session = s
	if err := h.checkResume(2, "peg", "y", "denom"); err != nil {
		return err
	}
	if h.Given(resumeFlag) {
		return h.resumeNamed(ctx)
	}
	if err := h.readRequest(); err != nil {
		return err
	}
	burns, err := h.burns(ctx)
	if err != nil {
		return err
	}
	open := slices.DeleteFunc(guide.SeriesOf(burns), func(s guide.Series) bool { return !s.Joined().IsOpen() || !h.isSimilar(s[0]) })
	if len(open) > 0 && !h.again {
		return h.resumeSame(ctx, open)
	}
	return h.start(ctx)
}

func (h *hodler) readRequest() (err error) {
	if h.Arg(0) != display.All {
		if h.asked, err = display.ParseTokens(display.TokenOf(h.Arg(0)), h.Arg(0)); err != nil {
			// The argument is not quoted, since it may be a private key that was pasted in place of the address.
			if len(h.Arg(0)) >= shortestAddress && display.TokenOf(h.Arg(0)) == "" {
				return errors.New("the first argument is not an amount: the form is `wowd redeem AMOUNT ADDRESS`")
			}
			return err
		}
		if h.asked.IsZero() {
			return errors.New("the amount is zero")
		}
	}
	return h.token.readFlags(h.Call)
}

func (h *hodler) account() string { return accountArgument(h.Conn.FromName, h.session.From) }

// burns returns all the signer's burns, oldest first, and notes the last withdrawal among them.
func (h *hodler) burns(ctx context.Context) ([]guide.Burn, error) {
	withdrawals, err := h.withdrawals(ctx)
	if len(withdrawals) > 0 {
		h.lastKnown = withdrawals[len(withdrawals)-1].Number
	}
	return guide.BurnsOf(withdrawals), err
}

func (h *hodler) withdrawals(ctx context.Context) ([]types.Withdrawal, error) {
	return h.Chain.Withdrawals(ctx, types.QueryWithdrawalsRequest{Hodler: h.session.From})
}

// isSimilar reports whether a burn is to the address that was typed, of a token that the flags allow.
func (h *hodler) isSimilar(b guide.Burn) bool {
	// The chain spells bech32 in lower case, and a user need not.
	typed := display.BareAddress(h.Arg(1))
	return (b[0].Address == typed || b[0].Address == strings.ToLower(typed)) && h.token.allows(b[0].Denom)
}

// resumeSame follows the one open burn that this command would have made, and refuses otherwise. If that burn stopped
// at the limit on bridges, it first goes on with the rest.
func (h *hodler) resumeSame(ctx context.Context, open []guide.Series) error {
	series := open[len(open)-1]
	last := series.Joined()
	var rest math.Int
	if h.Arg(0) != display.All {
		rest = h.asked.Sub(last.Total())
	} else {
		held, err := h.Chain.Balance(ctx, h.session.From, last[0].Denom)
		if err != nil {
			return err
		}
		rest = held.Amount
	}
	if len(open) == 1 && !h.isPreview() {
		switch {
		case rest.IsZero():
			return h.resumeBurn(ctx, last)
		case rest.IsPositive() && series.MayContinue():
			if err := h.announceResumed(ctx, last, fmt.Sprintf("%s is still to be burned.", display.Tokens(rest, last[0].Denom))); err != nil {
				return err
			}
			return h.burnInParts(ctx, last, sdk.NewCoin(last[0].Denom, rest), last[0].Address)
		}
	}
	return fmt.Errorf("you have %s to that address open, the last of %s: follow it with `%s`, or add --again to burn more",
		display.Count(len(open), "burn"), display.Tokens(last.Total(), last[0].Denom), resumeCommand("redeem", last[0].Id, h.account()))
}

func (h *hodler) isPreview() bool { return h.Conn.GenerateOnly || h.Conn.Simulate }

func (h *hodler) resumeNamed(ctx context.Context) error {
	id, err := types.ParseWithdrawalID(h.resume)
	if err != nil {
		return err
	}
	h.setResumeHint(id)
	series, err := h.seriesWith(ctx, id.String())
	if err != nil {
		return err
	}
	return h.resumeBurn(ctx, series.Joined())
}

// seriesWith returns the signer's burns that belong with a withdrawal.
func (h *hodler) seriesWith(ctx context.Context, id string) (guide.Series, error) {
	burns, err := h.burns(ctx)
	if err != nil {
		return nil, err
	}
	for _, series := range guide.SeriesOf(burns) {
		if slices.ContainsFunc(series.Joined(), func(w types.Withdrawal) bool { return w.Id == id }) {
			return series, nil
		}
	}
	return nil, fmt.Errorf("you have no withdrawal %s: `wowd status %s` lists yours", id, h.account())
}

func (h *hodler) resumeBurn(ctx context.Context, b guide.Burn) error {
	if err := h.announceResumed(ctx, b, "Nothing more was burned."); err != nil {
		return err
	}
	return h.followBurn(ctx, b)
}

func (h *hodler) announceResumed(ctx context.Context, b guide.Burn, rest string) error {
	h.setResumeHint(b[0].Id)
	if err := h.loadPeg(ctx, b[0].PegId); err != nil {
		return err
	}
	now := h.RedemptionOf(b, nil)
	lines := []string{fmt.Sprintf("Resuming your burn of %s for %s. %s", display.Tokens(now.Burned.Int, now.Denom), now.Address, rest)}
	if h.noWait && b.IsOpen() {
		lines = append(lines, indent(redemptionLines(h.PegInfo, now))...)
	}
	return h.emit("resumed", now, lines...)
}

// loadPeg loads a peg and warns of its faults. None of them stops a burn, which is how a Hodler gets out.
func (h *hodler) loadPeg(ctx context.Context, pegID uint64) (err error) {
	if h.Peg.Id == pegID {
		return nil
	}
	if h.PegInfo, err = guide.LoadPeg(ctx, h.Chain, pegID); err != nil {
		return err
	}
	h.check, err = h.checkPeg(ctx, h.PegInfo)
	return err
}
