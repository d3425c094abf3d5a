package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	"github.com/cosmos/cosmos-sdk/types/query"
	"golang.org/x/time/rate"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

type queryServer struct {
	k *Keeper
	// tryLimiter limits the time spent on TryProof.
	tryLimiter *rate.Limiter
}

// NewQueryServer returns the module's query service.
func NewQueryServer(k *Keeper) types.QueryServer {
	return queryServer{k, rate.NewLimiter(tryUnitsPerSecond, tryBurst)}
}

func (s queryServer) Params(ctx context.Context, _ *types.QueryParamsRequest) (*types.QueryParamsResponse, error) {
	params, err := s.k.params.Get(ctx)
	return &types.QueryParamsResponse{Params: params}, err
}

func (s queryServer) Relays(ctx context.Context, req *types.QueryRelaysRequest) (*types.QueryRelaysResponse, error) {
	relays, page, err := modkit.List(ctx, s.k.relays, req.Pagination, func(id uint64, _ types.Relay) (types.RelayStatus, error) {
		return s.k.status(ctx, id)
	})
	return &types.QueryRelaysResponse{Relays: relays, Pagination: page}, err
}

func (s queryServer) Relay(ctx context.Context, req *types.QueryRelayRequest) (*types.QueryRelayResponse, error) {
	status, err := s.k.status(ctx, req.RelayId)
	return &types.QueryRelayResponse{Relay: status}, err
}

func (s queryServer) History(ctx context.Context, req *types.QueryHistoryRequest) (*types.QueryHistoryResponse, error) {
	commitments, page, err := listOfRelay(ctx, s.k, s.k.history, req.RelayId, req.Pagination)
	return &types.QueryHistoryResponse{Commitments: commitments, Pagination: page}, err
}

func (s queryServer) Commitment(ctx context.Context, req *types.QueryCommitmentRequest) (*types.QueryCommitmentResponse, error) {
	relay, err := s.k.Relay(ctx, req.RelayId)
	if err != nil {
		return nil, err
	}
	commitment, err := s.k.commitmentAt(ctx, relay, req.Height)
	if err != nil {
		return nil, err
	}
	base, baseErr := s.k.lastStateUpTo(ctx, relay, commitment.FirstHeight-1)
	last, lastErr := types.ParseState("last_state", commitment.LastState)
	return &types.QueryCommitmentResponse{Commitment: commitment, Base: types.NewBlock(base), Last: types.NewBlock(last)},
		errors.Join(baseErr, lastErr)
}

func (s queryServer) Cuts(ctx context.Context, req *types.QueryCutsRequest) (*types.QueryCutsResponse, error) {
	cuts, page, err := listOfRelay(ctx, s.k, s.k.cuts, req.RelayId, req.Pagination)
	return &types.QueryCutsResponse{Cuts: cuts, Pagination: page}, err
}

func (s queryServer) Deposits(ctx context.Context, req *types.QueryDepositsRequest) (*types.QueryDepositsResponse, error) {
	deposits, page, err := listOfRelay(ctx, s.k, s.k.deposits, req.RelayId, req.Pagination)
	return &types.QueryDepositsResponse{Deposits: deposits, Pagination: page}, err
}

func (s queryServer) Deposit(ctx context.Context, req *types.QueryDepositRequest) (*types.QueryDepositResponse, error) {
	relayer, err := modkit.QueryAccount("relayer", req.Relayer)
	if err != nil {
		return nil, err
	}
	if _, err := s.k.Relay(ctx, req.RelayId); err != nil {
		return nil, err
	}
	deposit, err := s.k.deposit(ctx, req.RelayId, relayer)
	return &types.QueryDepositResponse{Deposit: deposit}, err
}

func (s queryServer) AllEvidence(ctx context.Context, req *types.QueryAllEvidenceRequest) (*types.QueryAllEvidenceResponse, error) {
	evidence, page, err := listOfRelay(ctx, s.k, s.k.evidence, req.RelayId, req.Pagination)
	return &types.QueryAllEvidenceResponse{Evidence: evidence, Pagination: page}, err
}

func (s queryServer) Evidence(ctx context.Context, req *types.QueryEvidenceRequest) (*types.QueryEvidenceResponse, error) {
	if _, err := s.k.Relay(ctx, req.RelayId); err != nil {
		return nil, err
	}
	evidence, err := s.k.getEvidence(ctx, req.RelayId, req.EvidenceId)
	if errors.Is(err, types.ErrMalformed) {
		return nil, modkit.BadField("evidence_id", err)
	}
	return &types.QueryEvidenceResponse{Evidence: evidence}, err
}

func (s queryServer) VerifyHeader(ctx context.Context, req *types.QueryVerifyHeaderRequest) (*types.QueryVerifyHeaderResponse, error) {
	block, err := s.k.VerifyHeader(ctx, req.RelayId, req.Proof)
	switch {
	case errors.Is(err, types.ErrNotInHistory):
		return &types.QueryVerifyHeaderResponse{Reason: err.Error()}, nil
	case err != nil:
		return nil, err
	}
	return &types.QueryVerifyHeaderResponse{InHistory: true, Block: new(types.NewBlock(block.State))}, nil
}

func (s queryServer) VerifyTransaction(ctx context.Context, req *types.QueryVerifyTransactionRequest) (*types.QueryVerifyTransactionResponse, error) {
	tx, block, err := s.k.VerifyTransaction(ctx, req.RelayId, req.Proof)
	switch {
	case errors.Is(err, types.ErrNotInHistory):
		return &types.QueryVerifyTransactionResponse{Reason: err.Error()}, nil
	case err != nil:
		return nil, err
	}
	return &types.QueryVerifyTransactionResponse{InHistory: true, Block: new(types.NewBlock(block.State)), Txid: tx.TxHash().String()}, nil
}

// listOfRelay returns a page of one relay's records. An unknown relay is an error, not an empty list.
func listOfRelay[K, V any](
	ctx context.Context, k *Keeper, all collections.Map[collections.Pair[uint64, K], V], relayID uint64, page *query.PageRequest,
) ([]V, *query.PageResponse, error) {
	if _, err := k.Relay(ctx, relayID); err != nil {
		return nil, nil, err
	}
	return modkit.ListUnder(ctx, all, relayID, page)
}
