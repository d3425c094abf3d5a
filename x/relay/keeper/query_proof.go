package keeper

import (
	"context"
	"errors"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/x/relay/types"
)

// The rate limit of TryProof, in the units of powproof.RunCost. It allows about a twentieth of one core, and a
// burst of two of the most expensive proofs.
const (
	tryUnitsPerSecond = 150
	tryBurst          = 12_000
)

// TryProof verifies a proof without storing it. Its rate limit reads this node's clock, so no module may call it.
func (s queryServer) TryProof(ctx context.Context, req *types.QueryTryProofRequest) (*types.QueryTryProofResponse, error) {
	relay, err := s.k.Relay(ctx, req.RelayId)
	if err != nil {
		return nil, err
	}
	if s.k.verifier.preparing.Load() {
		return nil, types.ErrBusy.Wrap("it is still loading its generators")
	}
	proofs, cost, err := parseProofs(ctx, relay, [][]byte{req.Proof}, types.LatestTimeAt(sdk.UnwrapSDKContext(ctx).BlockTime()))
	if err != nil {
		return nil, err
	}
	if !s.tryLimiter.AllowN(time.Now(), int(cost)) { //nolint:forbidigo // a query is no part of consensus
		return nil, types.ErrBusy.Wrapf("it has tried too many proofs: ask again in %d seconds", cost/tryUnitsPerSecond+1)
	}
	claim := proofs[0].Statement
	res := &types.QueryTryProofResponse{
		EvidenceId:  types.EvidenceID(relay.Id, claim.Start, claim.End),
		FirstHeight: claim.Start.Height + 1, LastHeight: claim.End.Height, Gas: gasPerParsedProof + cost*gasPerProofUnit,
	}
	switch err := s.k.verifier.verify(proofs); {
	case errors.Is(err, types.ErrFalseProof):
		res.Reason = err.Error()
	case err != nil:
		return nil, err
	default:
		res.Valid = true
	}
	return res, nil
}
