package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const dailyLimitFlag, noLimit = "daily-limit", "none"

// poolTermFlags are the flags of open-pool and update-pool.
type poolTermFlags struct {
	fee        types.CrossingFee
	minLock    math.Int
	dailyLimit string
}

func addPoolTermFlags(cmd *cobra.Command) *poolTermFlags {
	t := &poolTermFlags{}
	lockTermFlags(cmd.Flags(), &t.fee, &t.minLock)
	cmd.Flags().StringVar(&t.dailyLimit, dailyLimitFlag, "", `the most collateral to commit in any 24 hours, such as 500stake, or "none"`)
	return t
}

// applyTo returns the terms with the flags that were given applied to them.
func (t *poolTermFlags) applyTo(c kit.Call, peg pegView, terms types.PoolTerms) (types.PoolTerms, error) {
	terms.Fee.Flat, terms.MinLock = amountOr(t.fee.Flat, terms.Fee.Flat), amountOr(t.minLock, terms.MinLock)
	if terms.MinLock.IsZero() {
		terms.MinLock = peg.Params.MinLock
	}
	if c.Given(feeBpsFlag) {
		terms.Fee.Bps = t.fee.Bps
	}
	if t.dailyLimit == noLimit {
		terms.DailyLimit = math.ZeroInt()
	} else if c.Given(dailyLimitFlag) {
		limit, err := peg.info.Currency.Parse(t.dailyLimit)
		if err == nil && limit.IsZero() {
			// The chain reads zero as no limit, which is the opposite of what was asked.
			err = fmt.Errorf("give %q for no limit; to stop new crossings, withdraw the free collateral", noLimit)
		}
		if err != nil {
			return terms, fmt.Errorf("--%s: %w", dailyLimitFlag, err)
		}
		terms.DailyLimit = limit.Amount
	}
	return terms, nil
}

func (p pegView) describeTerms(terms types.PoolTerms) string {
	limit := "no daily limit"
	if terms.DailyLimit.IsPositive() {
		limit = "a daily limit of " + p.collateral(terms.DailyLimit)
	}
	return fmt.Sprintf("a fee of %s plus %d bps, a minimum lock of %s and %s", p.coins(terms.Fee.Flat), terms.Fee.Bps, p.coins(terms.MinLock), limit)
}

func openPoolCommand() *cobra.Command {
	cmd := kit.New("open-pool COLLATERAL Y PUBLIC_KEY", `Open a pool, which opens a bridge for each Crosser while you are offline.

Y is source coins per whole collateral coin, such as 1000 or 1/2. PUBLIC_KEY is a
compressed secp256k1 key, in hex. Each bridge's head derives from it, and you need its
private key to pay withdrawals: whatever you do not pay is taken from your collateral.
The Operator's agent opens a pool with a key of its own, and then serves it.`,
		`wowd tx bridge open-pool 100stake 1000 "$PUBLIC_KEY" --from operator`,
		`wowd tx bridge open-pool 100stake 1000 "$PUBLIC_KEY" --flat-fee 2 --fee-bps 10 --daily-limit 20stake --from operator`)
	given := addPoolTermFlags(cmd)
	return txcmd.New(kit.WithPeg(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgOpenPool]) error {
		peg, err := chosenPeg(ctx, s.Call)
		if err != nil {
			return err
		}
		zero := math.ZeroInt()
		collateral, collateralErr := peg.info.Currency.Parse(s.Arg(0))
		y, rateErr := wowtypes.ParseRate(s.Arg(1))
		key, keyErr := types.ParsePoolKey(s.Arg(2))
		terms, termsErr := given.applyTo(s.Call, peg, types.PoolTerms{Fee: types.CrossingFee{Flat: zero}, MinLock: zero, DailyLimit: zero})
		if err := errors.Join(collateralErr, rateErr, keyErr, termsErr); err != nil {
			return err
		}
		peg.warn(s.Call)

		token := wowtypes.NewToken(peg.Id, y)
		intent := fmt.Sprintf("Open a pool for %s on peg %d, posting %s, with %s.", token.Symbol(), peg.Id, peg.collateral(collateral.Amount), peg.describeTerms(terms))
		res, err := txcmd.Send[*types.MsgOpenPoolResponse](ctx, s, intent, &types.MsgOpenPool{
			Operator: s.From, PegId: peg.Id, Collateral: collateral, Y: y.String(), PublicKey: types.FormatPoolKey(key), Terms: terms,
		})
		if err != nil {
			return err
		}
		return s.Finish(
			fmt.Sprintf("Opened pool %d, on peg %d.", res.PoolId, peg.Id),
			kit.Field("Mints", "%s (denom %s)", token.Symbol(), token.Denom),
			kit.Field("Terms", "%s", peg.describeTerms(terms)),
			peg.freeLine(collateral),
		)
	})
}

func (p pegView) freeLine(free sdk.Coin) string {
	return kit.Field("Free", "%s of collateral", p.collateral(free.Amount))
}

func fundPoolCommand() *cobra.Command {
	cmd := kit.New("fund-pool POOL COLLATERAL", "Add collateral to a pool of yours.", "wowd tx bridge fund-pool 1 50stake --from operator")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgFundPool]) error {
		p, err := namedPool(ctx, s.Call)
		if err != nil {
			return err
		}
		collateral, err := p.peg.info.Currency.Parse(s.Arg(1))
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s to pool %d.", p.peg.collateral(collateral.Amount), p.Id)
		res, err := txcmd.Send[*types.MsgFundPoolResponse](ctx, s, "Add "+what, &types.MsgFundPool{Operator: s.From, PoolId: p.Id, Collateral: collateral})
		if err != nil {
			return err
		}
		return s.Finish("Added "+what, p.peg.freeLine(res.Free))
	})
}

func withdrawFromPoolCommand() *cobra.Command {
	cmd := kit.New("withdraw-from-pool POOL [COLLATERAL]", `Take free collateral out of a pool of yours.

The default is all that no bridge uses. The pool stays open, and what its bridges
free later returns to it.`,
		"wowd tx bridge withdraw-from-pool 1 20stake --from operator")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgWithdrawFromPool]) error {
		p, err := namedPool(ctx, s.Call)
		if err != nil {
			return err
		}
		collateral := p.peg.Collateral(p.Free)
		if len(s.Args) > 1 {
			collateral, err = p.peg.info.Currency.Parse(s.Arg(1))
		} else if collateral.IsZero() {
			err = fmt.Errorf("pool %d is %s and has no free collateral", p.Id, p.Status.Word())
		}
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s from pool %d.", p.peg.collateral(collateral.Amount), p.Id)
		res, err := txcmd.Send[*types.MsgWithdrawFromPoolResponse](ctx, s, "Withdraw "+what,
			&types.MsgWithdrawFromPool{Operator: s.From, PoolId: p.Id, Collateral: collateral})
		if err != nil {
			return err
		}
		return s.Finish("Withdrew "+what, p.peg.freeLine(res.Free))
	})
}

func updatePoolCommand() *cobra.Command {
	cmd := kit.New("update-pool POOL", `Change the terms of a pool of yours, for later Crossers.

A term that you leave out stays as it is. The bridges that the pool has opened keep
their fee and their minimum lock.`,
		"wowd tx bridge update-pool 1 --fee-bps 20 --from operator",
		"wowd tx bridge update-pool 1 --daily-limit none --from operator")
	given := addPoolTermFlags(cmd)
	cmd.Flags().Lookup(minLockFlag).Usage = "the least that it takes, in source coins, or 0 for the peg's"
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgUpdatePool]) error {
		if !slices.ContainsFunc([]string{flatFeeFlag, feeBpsFlag, minLockFlag, dailyLimitFlag}, s.Given) {
			return fmt.Errorf("name a term to change, with --%s, --%s, --%s or --%s", flatFeeFlag, feeBpsFlag, minLockFlag, dailyLimitFlag)
		}
		p, err := namedPool(ctx, s.Call)
		if err != nil {
			return err
		}
		terms, err := given.applyTo(s.Call, p.peg, p.Terms)
		if err != nil {
			return err
		}
		described := p.peg.describeTerms(terms)
		if _, err := txcmd.Send[*types.MsgUpdatePoolResponse](ctx, s, fmt.Sprintf("Give pool %d %s.", p.Id, described),
			&types.MsgUpdatePool{Operator: s.From, PoolId: p.Id, Terms: terms}); err != nil {
			return err
		}
		return s.Finish(fmt.Sprintf("Updated pool %d.", p.Id), kit.Field("Terms", "%s", described))
	})
}

func closePoolCommand() *cobra.Command {
	cmd := kit.New("close-pool POOL", `Close a pool of yours for ever, and take its free collateral back.

The bridges that it has opened carry on, and you still owe their withdrawals. No
surplus or later payment to them mints any more.`,
		"wowd tx bridge close-pool 1 --from operator")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgClosePool]) error {
		p, err := namedPool(ctx, s.Call)
		if err != nil {
			return err
		}
		res, err := txcmd.Send[*types.MsgClosePoolResponse](ctx, s, fmt.Sprintf("Close pool %d for ever.", p.Id), &types.MsgClosePool{Operator: s.From, PoolId: p.Id})
		if err != nil {
			return err
		}
		return s.Finish(
			fmt.Sprintf("Closed pool %d.", p.Id),
			kit.Field("Returned", "%s; what its bridges free from now on goes straight to you", p.peg.collateral(res.Returned.Amount)),
		)
	})
}
