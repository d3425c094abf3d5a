// Package challenge holds the commands of x/challenge.
package challenge

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

// TxCommand returns the module's commands, to go under "tx".
func TxCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Make a move in a dispute",
		openNodesCommand(), pointAtCommand(), showEvidenceCommand(), demandRestCommand(), concedeCommand())
}

// QueryCommand returns the module's commands, to go under "query".
func QueryCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Disputes, whose turn it is and how long they have", disputesQuery(), disputeQuery(), movesQuery())
}

func disputesQuery() *cobra.Command {
	cmd := kit.New("disputes", "List the disputes, with whose turn it is and how long they have.", "wowd query challenge disputes --open")
	open := cmd.Flags().Bool("open", false, "leave out those that are over")
	relay := cmd.Flags().Uint64("relay", 0, "list only this relay's")
	party := cmd.Flags().String("party", "", "list only those in which this address or key takes a side")
	phase := cmd.Flags().String("phase", "", "list only those in one of these phases: "+kit.EnumWords("PHASE_", types.Phase_value))
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryDisputesResponse, error) {
		account, accountErr := c.OptionalAccount(*party)
		wanted, phaseErr := kit.Enum[types.Phase]("phase", *phase, "PHASE_", types.Phase_value)
		if err := errors.Join(accountErr, phaseErr); err != nil {
			return nil, err
		}
		return c.Chain.Challenge.Disputes(ctx, &types.QueryDisputesRequest{Open: *open, Scope: *relay, Party: account, Phase: wanted, Pagination: c.Page})
	}))
}

func movesQuery() *cobra.Command {
	cmd := kit.New("moves DISPUTE", "List the steps of a dispute, open or over, oldest first.", "wowd query challenge moves 1")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryMovesResponse, error) {
		id, err := display.ParseNumber[uint64]("dispute", c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Challenge.Moves(ctx, &types.QueryMovesRequest{DisputeId: id, Pagination: c.Page})
	}))
}

func disputeQuery() *cobra.Command {
	cmd := kit.New("dispute DISPUTE", `Show a dispute, whose turn it is and how long they have.

The turn ends when both time_left and blocks_left have run out.`, "wowd query challenge dispute 1")
	return kit.Query(cmd, askDispute)
}

func askDispute(ctx context.Context, c kit.Call) (*types.QueryDisputeResponse, error) {
	id, err := display.ParseNumber[uint64]("dispute", c.Arg(0))
	if err != nil {
		return nil, err
	}
	return c.Chain.Challenge.Dispute(ctx, &types.QueryDisputeRequest{DisputeId: id})
}
