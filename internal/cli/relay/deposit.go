package relay

import (
	"context"
	"fmt"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// stake is the signer's deposit with one relay, before the command.
type stake struct {
	types.Deposit
	relay    types.RelayStatus
	currency display.Currency
}

func loadStake(ctx context.Context, c kit.Call, relayer string) (s stake, err error) {
	if s.relay, err = c.Relay(ctx); err != nil {
		return s, err
	}
	res, err := c.Chain.Relay.Deposit(ctx, &types.QueryDepositRequest{RelayId: s.relay.Id, Relayer: relayer})
	if err != nil {
		return s, err
	}
	s.Deposit = res.Deposit
	s.currency, err = display.LoadCurrency(ctx, c.Chain, s.relay.Params.Deposit.Denom)
	return s, err
}

func (s stake) free() math.Int { return s.Amount.Sub(s.Held) }

// required formats the deposit that one submission or challenge holds.
func (s stake) required() string { return s.currency.Format(s.relay.Params.Deposit.Amount) }

// checkFree fails early if the free deposit is too small, before fees are spent on evidence.
func (s stake) checkFree(move string) error {
	if s.free().LT(s.relay.Params.Deposit.Amount) {
		return fmt.Errorf("%s on relay %d holds %s, and your free deposit is %s: add to it with `wowd tx relay deposit`",
			move, s.relay.Id, s.required(), s.currency.Format(s.free()))
	}
	return nil
}

// parseAmount reads an optional argument.
func (s stake) parseAmount(text string, otherwise math.Int) (sdk.Coin, error) {
	if text == "" {
		return sdk.Coin{Denom: s.currency.Denom(), Amount: otherwise}, nil
	}
	return s.currency.Parse(text)
}

func (s stake) lineAfter(change math.Int) string {
	return kit.Field("Deposit", "%s; a submission holds %s", s.currency.Format(s.Amount.Add(change)), s.required())
}

func depositCommand() *cobra.Command {
	cmd := kit.New("deposit [AMOUNT]", `Add to your deposit with a relay.

The default amount is what one submission holds.`,
		"wowd tx relay deposit --from relayer",
		"wowd tx relay deposit 3000stake --relay 2 --from relayer")
	return txcmd.New(kit.WithRelay(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgAddDeposit]) error {
		before, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		amount, err := before.parseAmount(s.Arg(0), before.relay.Params.Deposit.Amount)
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s with relay %d.", before.currency.Format(amount.Amount), before.relay.Id)
		msg := &types.MsgAddDeposit{Relayer: s.From, RelayId: before.relay.Id, Amount: amount}
		if _, err := txcmd.Send[*types.MsgAddDepositResponse](ctx, s, "Deposit "+what, msg); err != nil {
			return err
		}
		return s.Finish("Deposited "+what, before.lineAfter(amount.Amount))
	})
}

func withdrawDepositCommand() *cobra.Command {
	cmd := kit.New("withdraw-deposit [AMOUNT]", `Take back your deposit with a relay.

The default amount is all that no submission or dispute holds.`,
		"wowd tx relay withdraw-deposit --from relayer")
	return txcmd.New(kit.WithRelay(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgWithdrawDeposit]) error {
		before, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		if before.free().IsZero() {
			return fmt.Errorf("you have no free deposit with relay %d; submissions and disputes hold %s", before.relay.Id, before.currency.Format(before.Held))
		}
		amount, err := before.parseAmount(s.Arg(0), before.free())
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s from relay %d.", before.currency.Format(amount.Amount), before.relay.Id)
		msg := &types.MsgWithdrawDeposit{Relayer: s.From, RelayId: before.relay.Id, Amount: amount}
		if _, err := txcmd.Send[*types.MsgWithdrawDepositResponse](ctx, s, "Withdraw "+what, msg); err != nil {
			return err
		}
		return s.Finish("Withdrew "+what, before.lineAfter(amount.Amount.Neg()))
	})
}
