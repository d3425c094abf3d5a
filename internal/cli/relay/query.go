package relay

import (
	"context"

	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// queryOfRelay is kit.Query for a question about the relay that --relay names.
func queryOfRelay[R proto.Message](cmd *cobra.Command, ask func(context.Context, kit.Call, types.RelayStatus) (R, error), checks ...func(R) error) *cobra.Command {
	return kit.Query(kit.WithRelay(cmd), func(ctx context.Context, c kit.Call) (answer R, err error) {
		relay, err := c.Relay(ctx)
		if err != nil {
			return answer, err
		}
		return ask(ctx, c, relay)
	}, checks...)
}

func paramsQuery() *cobra.Command {
	cmd := kit.New("params", "Show the fee for creating a relay.", "wowd query relay params")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryParamsResponse, error) {
		return c.Chain.Relay.Params(ctx, &types.QueryParamsRequest{})
	})
}

func relaysQuery() *cobra.Command {
	cmd := kit.New("relays", "List the relays.", "wowd query relay relays")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryRelaysResponse, error) {
		return c.Chain.Relay.Relays(ctx, &types.QueryRelaysRequest{Pagination: c.Page})
	}))
}

func relayQuery() *cobra.Command {
	cmd := kit.New("relay", `Show a relay's parameters, the tip of its history and all that is pending or disputed.

A contest with a takeover_end waits until then for "wowd tx relay take-over".`, "wowd query relay relay --relay 1")
	return queryOfRelay(cmd, func(_ context.Context, _ kit.Call, relay types.RelayStatus) (*types.QueryRelayResponse, error) {
		return &types.QueryRelayResponse{Relay: relay}, nil
	})
}

func historyQuery() *cobra.Command {
	cmd := kit.New("history", "List a relay's commitments by height.", "wowd query relay history --reverse --limit 3")
	return kit.Paged(queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryHistoryResponse, error) {
		return c.Chain.Relay.History(ctx, &types.QueryHistoryRequest{RelayId: relay.Id, Pagination: c.Page})
	}))
}

func commitmentQuery() *cobra.Command {
	cmd := kit.New("commitment HEIGHT", "Show the commitment that covers a source height.", "wowd query relay commitment 210")
	return queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryCommitmentResponse, error) {
		height, err := display.ParseNumber[uint32]("height", c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Relay.Commitment(ctx, &types.QueryCommitmentRequest{RelayId: relay.Id, Height: height})
	})
}

func cutsQuery() *cobra.Command {
	cmd := kit.New("cuts", "List the times that a relay's history was cut, and above which height.", "wowd query relay cuts")
	return kit.Paged(queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryCutsResponse, error) {
		return c.Chain.Relay.Cuts(ctx, &types.QueryCutsRequest{RelayId: relay.Id, Pagination: c.Page})
	}))
}

func depositsQuery() *cobra.Command {
	cmd := kit.New("deposits", "List the deposits with a relay.", "wowd query relay deposits")
	return kit.Paged(queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryDepositsResponse, error) {
		return c.Chain.Relay.Deposits(ctx, &types.QueryDepositsRequest{RelayId: relay.Id, Pagination: c.Page})
	}))
}

func depositQuery() *cobra.Command {
	cmd := kit.New("deposit ADDRESS_OR_KEY", "Show one Relayer's deposit, and how much of it is held.", "wowd query relay deposit relayer")
	return queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryDepositResponse, error) {
		relayer, err := c.Account(c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Relay.Deposit(ctx, &types.QueryDepositRequest{RelayId: relay.Id, Relayer: relayer})
	})
}

func allEvidenceQuery() *cobra.Command {
	cmd := kit.New("all-evidence", "List the evidence that a relay keeps.", "wowd query relay all-evidence")
	return kit.Paged(queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryAllEvidenceResponse, error) {
		return c.Chain.Relay.AllEvidence(ctx, &types.QueryAllEvidenceRequest{RelayId: relay.Id, Pagination: c.Page})
	}))
}

func evidenceQuery() *cobra.Command {
	cmd := kit.New("evidence ID", "Show one piece of evidence.", `wowd query relay evidence "$EVIDENCE_ID"`)
	return queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryEvidenceResponse, error) {
		return c.Chain.Relay.Evidence(ctx, &types.QueryEvidenceRequest{RelayId: relay.Id, EvidenceId: c.Arg(0)})
	})
}
