package bridge

import (
	"context"
	"errors"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const poolStatusPrefix, minReceivedFlag = "POOL_STATUS_", "min-received"

func poolsQuery() *cobra.Command {
	cmd := kit.New("pools", "List pools, oldest first.", "wowd query bridge pools --status open")
	peg := cmd.Flags().Uint64("peg", 0, "list only this peg's")
	operator := cmd.Flags().String("operator", "", "list only those of this address or key")
	y := cmd.Flags().String("y", "", "list only those at this rate")
	status := cmd.Flags().String("status", "", "list only those that are one of: "+kit.EnumWords(poolStatusPrefix, types.PoolStatus_value))
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryPoolsResponse, error) {
		account, accountErr := c.OptionalAccount(*operator)
		wanted, statusErr := kit.Enum[types.PoolStatus]("status", *status, poolStatusPrefix, types.PoolStatus_value)
		if err := errors.Join(accountErr, statusErr); err != nil {
			return nil, err
		}
		return c.Chain.Bridge.Pools(ctx, &types.QueryPoolsRequest{PegId: *peg, Operator: account, Y: *y, Status: wanted, Pagination: c.Page})
	}))
}

func poolQuery() *cobra.Command {
	cmd := kit.New("pool POOL", "Show a pool, and the most that can be reserved from it now.", "wowd query bridge pool 1")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryPoolResponse, error) {
		id, err := display.ParseNumber[uint64]("pool", c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Bridge.Pool(ctx, &types.QueryPoolRequest{PoolId: id})
	})
}

// poolQuoteFlags are the flags that pool-quote and reserve have in common.
type poolQuoteFlags struct {
	y, maxY                 string
	pool                    uint64
	lockBounty              *math.Int
	sponsorFee, minReceived math.Int
}

func addPoolQuoteFlags(cmd *cobra.Command) *poolQuoteFlags {
	q, f := &poolQuoteFlags{sponsorFee: math.ZeroInt(), minReceived: math.ZeroInt()}, cmd.Flags()
	f.StringVar(&q.y, "y", "", "consider only this rate")
	f.StringVar(&q.maxY, "max-y", "", "consider no higher rate")
	f.Uint64Var(&q.pool, "pool", 0, "consider only this pool")
	f.Var(kit.AmountFlag{Units: &q.minReceived}, minReceivedFlag, "pass over pools whose fees would leave less")
	q.lockBounty = lockBountyFlag(cmd)
	f.Var(kit.AmountFlag{Units: &q.sponsorFee}, "sponsor-fee", "what the signer of the reservation gets out of the mint")
	kit.WithPeg(cmd)
	return q
}

// peg returns the peg that --peg names, or else that of the named pool, or else the only one.
func (q *poolQuoteFlags) peg(ctx context.Context, c kit.Call) (pegView, error) {
	if q.pool == 0 || c.Given("peg") {
		return chosenPeg(ctx, c)
	}
	pool, err := c.Chain.Pool(ctx, q.pool)
	if err != nil {
		return pegView{}, err
	}
	return pegByID(ctx, c, pool.PegId)
}

func poolQuoteQuery() *cobra.Command {
	cmd := kit.New("pool-quote AMOUNT", `Show which pool to reserve an amount from, the fees and what will arrive.

AMOUNT is in whole source coins. The lowest y wins, being the safest, and then the
lowest fee. What is unsafe about the peg or its relay is a warning on standard error.`,
		"wowd query bridge pool-quote 500", "wowd query bridge pool-quote 500 --max-y 1000 --min-received 495")
	q := addPoolQuoteFlags(cmd)
	crosser := cmd.Flags().String("crosser", "", "address or key that would reserve; a pool's own Operator needs no deposit")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryPoolQuoteResponse, error) {
		amount, amountErr := display.ParseAmount(c.Arg(0))
		account, accountErr := c.OptionalAccount(*crosser)
		peg, pegErr := q.peg(ctx, c)
		if err := errors.Join(amountErr, accountErr, pegErr); err != nil {
			return nil, err
		}
		quote, err := c.Chain.Bridge.PoolQuote(ctx, &types.QueryPoolQuoteRequest{
			PegId: peg.Id, PoolId: q.pool, Amount: amount.String(), Y: q.y, MaxY: q.maxY, Crosser: account,
			LockBounty: q.lockBounty.String(), SponsorFee: q.sponsorFee.String(), MinReceived: q.minReceived.String(),
		})
		if err != nil {
			return nil, err
		}
		peg.warn(c)
		peg.warnOfSmallBalance(c, quote.Received, quote.Pool.Denom)
		return quote, nil
	})
}
