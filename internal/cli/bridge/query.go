package bridge

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/units"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const bridgeStatusPrefix, withdrawalStatusPrefix, modePrefix = "BRIDGE_STATUS_", "WITHDRAWAL_STATUS_", "CROSSING_MODE_"

func paramsQuery() *cobra.Command {
	cmd := kit.New("params", "Show the fee for creating a peg.", "wowd query bridge params")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryParamsResponse, error) {
		return c.Chain.Bridge.Params(ctx, &types.QueryParamsRequest{})
	})
}

func pegsQuery() *cobra.Command {
	cmd := kit.New("pegs", "List the pegs.", "wowd query bridge pegs")
	relay := cmd.Flags().Uint64("relay", 0, "list only this relay's")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryPegsResponse, error) {
		return c.Chain.Bridge.Pegs(ctx, &types.QueryPegsRequest{RelayId: *relay, Pagination: c.Page})
	}))
}

func pegQuery() *cobra.Command {
	cmd := kit.New("peg", "Show a peg's relay, collateral and parameters.", "wowd query bridge peg --peg 1")
	return kit.Query(kit.WithPeg(cmd), func(ctx context.Context, c kit.Call) (*types.QueryPegResponse, error) {
		peg, err := c.Peg(ctx)
		return &types.QueryPegResponse{Peg: peg}, err
	})
}

func bridgesQuery() *cobra.Command {
	cmd := kit.New("bridges", "List bridges, oldest first.", "wowd query bridge bridges --status open")
	peg := cmd.Flags().Uint64("peg", 0, "list only this peg's")
	operator := cmd.Flags().String("operator", "", "list only those of this address or key")
	crosser := cmd.Flags().String("crosser", "", "list only those that this address or key registered for")
	recipient := cmd.Flags().String("recipient", "", "list only those that mint to this address or key")
	y := cmd.Flags().String("y", "", "list only those at this rate")
	mode := cmd.Flags().String("mode", "", "list only those crossed by one of: "+kit.EnumWords(modePrefix, types.CrossingMode_value))
	status := cmd.Flags().String("status", "", "list only those that are one of: "+kit.EnumWords(bridgeStatusPrefix, types.BridgeStatus_value))
	pool := cmd.Flags().Uint64("pool", 0, "list only those that this pool opened")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryBridgesResponse, error) {
		req := &types.QueryBridgesRequest{PegId: *peg, PoolId: *pool, Y: *y, Pagination: c.Page}
		var errs [5]error
		req.Operator, errs[0] = c.OptionalAccount(*operator)
		req.Crosser, errs[1] = c.OptionalAccount(*crosser)
		req.Recipient, errs[2] = c.OptionalAccount(*recipient)
		req.Mode, errs[3] = kit.Enum[types.CrossingMode]("mode", *mode, modePrefix, types.CrossingMode_value)
		req.Status, errs[4] = kit.Enum[types.BridgeStatus]("status", *status, bridgeStatusPrefix, types.BridgeStatus_value)
		if err := errors.Join(errs[:]...); err != nil {
			return nil, err
		}
		return c.Chain.Bridge.Bridges(ctx, req)
	}))
}

func changedBridgesQuery() *cobra.Command {
	cmd := kit.New("changed-bridges", `List a peg's bridges that have changed, in the order of their last changes.

Read every page, and give the first page's next_since as --since the next time.`,
		"wowd query bridge changed-bridges", "wowd query bridge changed-bridges --since 1200")
	since := cmd.Flags().Int64("since", 0, "list only those whose changed_at is at least this (default: all)")
	kit.Paged(kit.Query(kit.WithPeg(cmd), func(ctx context.Context, c kit.Call) (*types.QueryChangedBridgesResponse, error) {
		peg, err := c.Peg(ctx)
		if err != nil {
			return nil, err
		}
		return c.Chain.Bridge.ChangedBridges(ctx, &types.QueryChangedBridgesRequest{PegId: peg.Id, Since: *since, Pagination: c.Page})
	}))
	// This list takes only a key and a limit.
	for _, name := range []string{flags.FlagOffset, flags.FlagPage, flags.FlagReverse, flags.FlagCountTotal} {
		cmd.Flags().Lookup(name).Hidden = true
	}
	return cmd
}

func bridgeQuery() *cobra.Command {
	cmd := kit.New("bridge BRIDGE", "Show a bridge, and how much is missing from it.", "wowd query bridge bridge 1")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryBridgeResponse, error) {
		id, err := display.ParseNumber[uint64]("bridge", c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: id})
	})
}

func bridgeByHeadQuery() *cobra.Command {
	cmd := kit.New("bridge-by-head ADDRESS", "Show the bridge that a source address is the head of.", `wowd query bridge bridge-by-head "$HEAD"`)
	return kit.Query(kit.WithPeg(cmd), func(ctx context.Context, c kit.Call) (*types.QueryBridgeByHeadResponse, error) {
		peg, err := c.Peg(ctx)
		if err != nil {
			return nil, err
		}
		return c.Chain.Bridge.BridgeByHead(ctx, &types.QueryBridgeByHeadRequest{PegId: peg.Id, Head: display.BareAddress(c.Arg(0))})
	})
}

func heldOutputsQuery() *cobra.Command {
	cmd := kit.New("held-outputs BRIDGE", "List a head's reported outputs that have no reported spend.", "wowd query bridge held-outputs 1")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryHeldOutputsResponse, error) {
		id, err := display.ParseNumber[uint64]("bridge", c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Bridge.HeldOutputs(ctx, &types.QueryHeldOutputsRequest{BridgeId: id, Pagination: c.Page})
	}))
}

func outputQuery() *cobra.Command {
	cmd := kit.New("output TXID INDEX", "Show what a peg has been told about a source output.", `wowd query bridge output "$TXID" 0`)
	return kit.Query(kit.WithPeg(cmd), func(ctx context.Context, c kit.Call) (*types.QueryOutputResponse, error) {
		index, indexErr := display.ParseNumber[uint32]("index", c.Arg(1))
		peg, pegErr := c.Peg(ctx)
		if err := errors.Join(indexErr, pegErr); err != nil {
			return nil, err
		}
		return c.Chain.Bridge.Output(ctx, &types.QueryOutputRequest{PegId: peg.Id, Txid: c.Arg(0), Index: index})
	})
}

func queueQuery() *cobra.Command {
	cmd := kit.New("queue DENOM", "List the bridges that back a WOW[y], in the order that burns draw on them.", "wowd query bridge queue wow/1/1000")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryQueueResponse, error) {
		return c.Chain.Bridge.Queue(ctx, &types.QueryQueueRequest{Denom: c.Arg(0), Pagination: c.Page})
	}))
}

func withdrawalsQuery() *cobra.Command {
	cmd := kit.New("withdrawals", "List withdrawals, oldest first.", "wowd query bridge withdrawals --hodler crosser --status open")
	peg := cmd.Flags().Uint64("peg", 0, "list only this peg's")
	bridge := cmd.Flags().Uint64("bridge", 0, "list only this bridge's")
	hodler := cmd.Flags().String("hodler", "", "list only those of this address or key")
	operator := cmd.Flags().String("operator", "", "list only those owed by this address or key")
	y := cmd.Flags().String("y", "", "list only those at this rate")
	denom := cmd.Flags().String("denom", "", "list only those of this WOW[y]")
	status := cmd.Flags().String("status", "", "list only those that are one of: "+kit.EnumWords(withdrawalStatusPrefix, types.WithdrawalStatus_value))
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryWithdrawalsResponse, error) {
		req := &types.QueryWithdrawalsRequest{PegId: *peg, BridgeId: *bridge, Y: *y, Denom: units.Denom(*denom), Pagination: c.Page}
		var errs [3]error
		req.Hodler, errs[0] = c.OptionalAccount(*hodler)
		req.Operator, errs[1] = c.OptionalAccount(*operator)
		req.Status, errs[2] = kit.Enum[types.WithdrawalStatus]("status", *status, withdrawalStatusPrefix, types.WithdrawalStatus_value)
		if err := errors.Join(errs[:]...); err != nil {
			return nil, err
		}
		return c.Chain.Bridge.Withdrawals(ctx, req)
	}))
}

func withdrawalQuery() *cobra.Command {
	cmd := kit.New("withdrawal ID", "Show a withdrawal, and when it defaults if it is open.", `wowd query bridge withdrawal "$WITHDRAWAL_ID"`)
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryWithdrawalResponse, error) {
		return c.Chain.Bridge.Withdrawal(ctx, &types.QueryWithdrawalRequest{WithdrawalId: c.Arg(0)})
	})
}

func auditQuery() *cobra.Command {
	cmd := kit.New("audit", `Check that every token is backed and every account covers its debts.

The command fails if the books do not balance.`, "wowd query bridge audit")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryAuditResponse, error) {
		return c.Chain.Bridge.Audit(ctx, &types.QueryAuditRequest{})
	}, func(books *types.QueryAuditResponse) error {
		if books.Balanced {
			return nil
		}
		return fmt.Errorf("the books do not balance: %s", strings.Join(books.Problems, "; "))
	})
}
