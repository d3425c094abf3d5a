// Package challenge holds the commands of x/challenge.
package challenge

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

// TxCommand returns the module's commands, to go under "tx".
func TxCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Make a move in a dispute",
		openNodesCommand(), pointAtCommand(), showEvidenceCommand(), demandRestCommand(), concedeCommand())
}

// QueryCommand returns the module's commands, to go under "query".
func QueryCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Disputes, whose turn it is and how long they have", disputesQuery(), disputeQuery())
}

func disputesQuery() *cobra.Command {
	cmd := kit.New("disputes", "List the disputes, with whose turn it is and how long they have.", "wowd query challenge disputes --open")
	open := cmd.Flags().Bool("open", false, "leave out those that are over")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryDisputesResponse, error) {
		return c.Chain.Challenge.Disputes(ctx, &types.QueryDisputesRequest{Open: *open, Pagination: c.Page})
	}))
}

func disputeQuery() *cobra.Command {
	cmd := kit.New("dispute DISPUTE", `Show a dispute, whose turn it is and how long they have.

The turn ends when both time_left and blocks_left have run out.`, "wowd query challenge dispute 1")
	return kit.Query(cmd, askDispute)
}

func askDispute(ctx context.Context, c kit.Call) (*types.QueryDisputeResponse, error) {
	id, err := kit.Number[uint64]("dispute", c.Arg(0))
	if err != nil {
		return nil, err
	}
	return c.Chain.Challenge.Dispute(ctx, &types.QueryDisputeRequest{DisputeId: id})
}
