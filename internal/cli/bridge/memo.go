package bridge

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// instructions are the JSON form of a source transaction to make.
type instructions struct {
	// Memo is the data of the first OP_RETURN output, in hex.
	Memo     string    `json:"memo"`
	Payments []payment `json:"payments"`
}

type payment struct {
	// Output is absent where any index will do.
	Output  *uint16 `json:"output,omitempty"`
	Address string  `json:"address"`
	// Amount is in whole source coins.
	Amount string `json:"amount"`
}

func printMemo(c kit.Call, peg pegView, memo types.Memo, payments []payment, lines []string) error {
	data, err := memo.Encode(peg.MemoTag)
	if err != nil {
		return err
	}
	encoded := hex.EncodeToString(data)
	if err := c.Print(instructions{Memo: encoded, Payments: payments}, append(lines, kit.Field("OP_RETURN", "%s", encoded))...); err != nil {
		return err
	}
	// This goes to standard error, since scripts take the last word of the output for the data.
	c.Note("The OP_RETURN data is hex, for %d raw bytes. Give it only to a wallet that decodes hex: as text it is no memo, and the coins may be lost.", len(data))
	return nil
}

func lockMemoQuery() *cobra.Command {
	cmd := kit.New("lock-memo BRIDGE AMOUNT RECIPIENT", fmt.Sprintf(`Print the payment and the OP_RETURN data that cross a memo bridge.

AMOUNT is in source coins. RECIPIENT is an address or the name of a key. This way
trusts the Operator, and everyone else, not to get in first. Pay the head in one output:
only the first %d would count.`, types.MaxLockOutputs),
		"wowd query bridge lock-memo 4 500 crosser")
	bounty := lockBountyFlag(cmd)
	return kit.Reader(cmd, func(ctx context.Context, c kit.Call) error {
		amount, err := display.ParseAmount(c.Arg(1))
		if err != nil {
			return err
		}
		recipient, err := c.Account(c.Arg(2))
		if err != nil {
			return err
		}
		b, err := namedBridge(ctx, c)
		if err != nil {
			return err
		}
		shares, err := b.quote(types.CrossByMemo, amount, *bounty)
		if err != nil {
			return err
		}
		lock := types.LockMemo{Recipient: sdk.MustAccAddressFromBech32(recipient), LockBounty: shares.LockBounty.Uint64()}
		if err := checkNoModule(ctx, c, recipient); err != nil {
			return err
		}
		check, err := checkPeg(ctx, c, b.peg.info)
		if err != nil {
			return err
		}
		defer check.close()
		if err := check.allowMemo(); err != nil {
			return err
		}
		c.Note(MemoWarning)
		b.peg.warnOfSmallBalance(c, shares.Received, b.Denom)
		return printMemo(c, b.peg, types.Memo{Lock: &lock},
			[]payment{{Address: b.Head, Amount: nakamoto.FormatAmount(amount.BigInt())}},
			append([]string{fmt.Sprintf("To cross bridge %d, in one transaction:", b.Id)}, b.lockLines(amount, recipient, shares)...))
	})
}

// checkNoModule refuses a recipient that the chain would not mint to, while the coins are still unpaid.
func checkNoModule(ctx context.Context, c kit.Call, recipient string) error {
	res, err := c.Chain.Auth.Account(ctx, &authtypes.QueryAccountRequest{Address: recipient})
	switch {
	case status.Code(err) == codes.NotFound:
		return nil
	case err == nil && res.Account.TypeUrl == sdk.MsgTypeURL(&authtypes.ModuleAccount{}):
		return fmt.Errorf("%s is a module account, to which nothing would be minted", recipient)
	}
	return err
}

func paymentMemoQuery() *cobra.Command {
	cmd := kit.New("payment-memo WITHDRAWAL[:OUTPUT]...", fmt.Sprintf(`Print the outputs and the OP_RETURN data that pay withdrawals.

One transaction pays up to %d, of one peg. They take outputs 0, 1, 2 and so on,
unless you give an index. A payment without this memo settles nothing.`, types.MaxSettlementsPerMemo),
		"wowd query bridge withdrawals --bridge 1 --status open",
		`wowd query bridge payment-memo "$FIRST" "$SECOND:3"`)
	return kit.Reader(cmd, func(ctx context.Context, c kit.Call) error {
		var (
			peg      pegView
			memo     types.Memo
			payments []payment
		)
		lines := []string{"In one transaction:"}
		for i, arg := range c.Args {
			settlement, err := parseSettlement(arg, uint16(i), memo.Settlements)
			if err != nil {
				return err
			}
			res, err := c.Chain.Bridge.Withdrawal(ctx, &types.QueryWithdrawalRequest{WithdrawalId: settlement.Withdrawal.String()})
			if err == nil && i == 0 {
				peg, err = pegByID(ctx, c, res.Withdrawal.PegId)
			}
			if err != nil {
				return err
			}
			w := res.Withdrawal
			switch {
			case w.Status != types.WithdrawalOpen:
				return fmt.Errorf("withdrawal %s has ended as %s: do not pay it", w.Id, w.Status.Word())
			case w.PegId != peg.Id:
				return fmt.Errorf("withdrawal %s belongs to peg %d, and the first one to peg %d: pay them in separate transactions", w.Id, w.PegId, peg.Id)
			}
			memo.Settlements = append(memo.Settlements, settlement)
			payments = append(payments, payment{Output: &settlement.Output, Address: w.Address, Amount: nakamoto.FormatAmount(w.Amount.BigInt())})
			lines = append(lines, kit.Field(fmt.Sprint("Output ", settlement.Output), "%s to %s, due %s", peg.coins(w.Amount), w.Address, display.Time(w.Deadline.Due)))
		}
		return printMemo(c, peg, memo, payments, lines)
	})
}

func ownMemoQuery() *cobra.Command {
	cmd := kit.New("own-memo", `Print the OP_RETURN data that marks a transaction as an Operator's own.

Put it in each merge, refund, sweep or top-up that pays the head of a pool's bridge.
Without it, what goes to that head is a later payment: it mints to the bridge's
recipient, out of your collateral. A transaction with a payment memo needs no other.

Do not pay a head while its bridge is registered: that counts as a lock, even with this
memo. And leave it out when you cross another Operator's pool, or a late payment is lost.`,
		"wowd query bridge own-memo --peg 1")
	return kit.Reader(kit.WithPeg(cmd), func(ctx context.Context, c kit.Call) error {
		peg, err := chosenPeg(ctx, c)
		if err != nil {
			return err
		}
		return printMemo(c, peg, types.Memo{Own: true}, []payment{},
			[]string{fmt.Sprintf("To make no later payment on peg %d, have this as a transaction's first OP_RETURN:", peg.Id)})
	})
}

// parseSettlement reads a withdrawal id and an optional output index. Neither may repeat an earlier one.
func parseSettlement(text string, output uint16, earlier []types.Settlement) (s types.Settlement, err error) {
	id, index, given := strings.Cut(text, ":")
	s.Output = output
	if given {
		if s.Output, err = display.ParseNumber[uint16]("output index", index); err != nil {
			return s, err
		}
	}
	if s.Withdrawal, err = types.ParseWithdrawalID(id); err != nil {
		return s, err
	}
	if slices.ContainsFunc(earlier, func(e types.Settlement) bool { return e.Withdrawal == s.Withdrawal || e.Output == s.Output }) {
		return s, fmt.Errorf("withdrawal %s or output %d is named twice", s.Withdrawal, s.Output)
	}
	return s, nil
}
