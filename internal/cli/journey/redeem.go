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
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const shortestAddress = 26

// hodler is one run of redeem.
type hodler struct {
	journey
	guide.PegInfo
	session txcmd.Session[*types.MsgBurn]
	check   guide.CheckpointCheck

	// asked is nil for "all".
	asked            math.Int
	pegID            uint64
	y, denom, resume string
}

// RedeemCommand returns "redeem". It needs a client context with a keyring and a node.
func RedeemCommand() *cobra.Command {
	cmd := kit.New("redeem [AMOUNT] [ADDRESS]", `Burn WOW[y], and get DOGE or BTC for it at an address of yours.

AMOUNT is in whole tokens, such as 12.5, or "all". This shows which bridges would owe
what, and asks. It then burns, and follows each withdrawal until it is paid or, past
its deadline, you get collateral in its place. A burn cannot be undone.

You may leave at any time. While a burn is open, the same command resumes it.

Exit status: 0 all paid, 1 failed, 3 some paid in collateral or not burned, 4 left open.`,
		`wowd redeem 200 "$ADDRESS" --from crosser`,
		`wowd redeem all "$ADDRESS" --peg 2 --from crosser --yes --output json`,
		`wowd redeem --resume "$WITHDRAWAL" --from crosser`)
	h, f := &hodler{}, cmd.Flags()
	f.Uint64Var(&h.pegID, "peg", 0, "burn the token of this peg, if you hold several")
	f.StringVar(&h.y, "y", "", "burn the token of this y, if you hold several")
	f.StringVar(&h.denom, "denom", "", "burn this token, such as wow/1/1000")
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
	if open := h.similarOpenBurns(burns); len(open) > 0 && !h.again {
		return h.resumeSame(ctx, open)
	}
	return h.start(ctx, burns)
}

func (h *hodler) readRequest() (err error) {
	if h.Arg(0) != display.All {
		if h.asked, err = display.ParseAmount(h.Arg(0)); err != nil {
			// The argument is not quoted, since it may be a private key that was pasted in place of the address.
			if len(h.Arg(0)) >= shortestAddress {
				return errors.New("the first argument is not an amount: the form is `wowd redeem AMOUNT ADDRESS`")
			}
			return err
		}
		if h.asked.IsZero() {
			return errors.New("the amount is zero")
		}
	}
	if h.Given("denom") {
		if _, err := wowtypes.ParseDenom(h.denom); err != nil {
			return fmt.Errorf("--denom: %w", err)
		}
	}
	h.y, err = readRate(h.Call, "y", h.y)
	return err
}

// allowsToken reports whether the flags allow a token.
func (h *hodler) allowsToken(denom string) bool {
	token, err := wowtypes.ParseDenom(denom)
	return err == nil && (!h.Given("peg") || token.PegId == h.pegID) && (h.y == "" || token.Y == h.y) && (h.denom == "" || denom == h.denom)
}

func (h *hodler) chooseToken(ctx context.Context) (sdk.Coin, error) {
	all, err := guide.HeldTokens(ctx, h.Chain, h.session.From)
	if err != nil {
		return sdk.Coin{}, err
	}
	held := slices.DeleteFunc(slices.Clone(all), func(coin sdk.Coin) bool { return !h.allowsToken(coin.Denom) })
	switch {
	case len(held) == 1:
		return held[0], nil
	case len(held) > 1:
		return sdk.Coin{}, fmt.Errorf("you hold several tokens: choose with --denom from %.300s", strings.Join(held.Denoms(), ", "))
	case len(all) > 0:
		return sdk.Coin{}, fmt.Errorf("you hold no such token, only %.300s", strings.Join(all.Denoms(), ", "))
	}
	return sdk.Coin{}, fmt.Errorf("%s holds no WOW[y]", h.account())
}

func (h *hodler) account() string { return accountArgument(h.Conn.FromName, h.session.From) }

// burns returns all the signer's burns, oldest first.
func (h *hodler) burns(ctx context.Context) ([]guide.Burn, error) {
	withdrawals, err := h.Chain.Withdrawals(ctx, types.QueryWithdrawalsRequest{Hodler: h.session.From})
	return guide.BurnsOf(withdrawals), err
}

// isSimilar reports whether a burn is to the address that was typed, of a token that the flags allow.
func (h *hodler) isSimilar(b guide.Burn) bool {
	// The chain spells bech32 in lower case, and a user need not.
	return (b[0].Address == h.Arg(1) || b[0].Address == strings.ToLower(h.Arg(1))) && h.allowsToken(b[0].Denom)
}

// similarOpenBurns returns the open burns that this command may be a repeat of.
func (h *hodler) similarOpenBurns(burns []guide.Burn) []guide.Burn {
	return slices.DeleteFunc(slices.Clone(burns), func(b guide.Burn) bool { return !b.IsOpen() || !h.isSimilar(b) })
}

// resumeSame follows the one open burn that this command would have made, and refuses otherwise.
func (h *hodler) resumeSame(ctx context.Context, open []guide.Burn) error {
	last := open[len(open)-1]
	var same bool
	if h.Arg(0) != display.All {
		same = last.Total().Equal(h.asked)
	} else {
		held, err := h.Chain.Balance(ctx, h.session.From, last[0].Denom)
		if err != nil {
			return err
		}
		same = held.IsZero()
	}
	if same && len(open) == 1 && !h.Conn.GenerateOnly && !h.Conn.Simulate {
		return h.resumeBurn(ctx, last)
	}
	return fmt.Errorf("you have %s to that address open, the last of %s: follow it with `%s`, or add --again to burn more",
		display.Count(len(open), "burn"), display.Tokens(last.Total(), last[0].Denom), resumeCommand("redeem", last[0].Id, h.account()))
}

func (h *hodler) resumeNamed(ctx context.Context) error {
	id, err := types.ParseWithdrawalID(h.resume)
	if err != nil {
		return err
	}
	h.setResumeHint(id)
	burns, err := h.burns(ctx)
	if err != nil {
		return err
	}
	for _, b := range burns {
		if slices.ContainsFunc(b, func(w types.Withdrawal) bool { return w.Id == id.String() }) {
			return h.resumeBurn(ctx, b)
		}
	}
	return fmt.Errorf("you have no withdrawal %s: `wowd status %s` lists yours", id, h.account())
}

func (h *hodler) resumeBurn(ctx context.Context, b guide.Burn) error {
	h.setResumeHint(b[0].Id)
	if err := h.loadPeg(ctx, b[0].PegId); err != nil {
		return err
	}
	now := h.RedemptionOf(b, nil)
	lines := []string{fmt.Sprintf("Resuming your burn of %s for %s. Nothing more was burned.", display.Tokens(now.Burned.Int, now.Denom), now.Address)}
	if h.noWait && b.IsOpen() {
		lines = append(lines, indent(redemptionLines(h.PegInfo, now))...)
	}
	if err := h.emit("resumed", now, lines...); err != nil {
		return err
	}
	return h.followBurn(ctx, b)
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
