package keeper

import (
	"context"
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// checkProofs makes the cheap checks, then charges the gas for the batch, and only then verifies it.
func (k *Keeper) checkProofs(ctx context.Context, relay types.Relay, msg *types.MsgAddEvidence) ([]checkedRun, error) {
	if len(msg.Start) > 0 || len(msg.Headers) > 0 {
		return nil, types.ErrMalformed.Wrap("a message with proofs cannot also have a start or headers")
	}
	proofs, cost, err := parseProofs(ctx, relay, msg.Proofs, msg.LatestTime)
	if err != nil {
		return nil, err
	}
	var ids []string
	var runs []checkedRun
	for i, proof := range proofs {
		s := proof.Statement
		id := types.EvidenceID(relay.Id, s.Start, s.End)
		if earlier := slices.Index(ids, id); earlier >= 0 {
			return nil, types.ErrMalformed.Wrapf("proofs %d and %d are of the same run", earlier, i)
		}
		if err := k.checkIsNew(ctx, relay.Id, id); err != nil {
			return nil, err
		}
		ids, runs = append(ids, id), append(runs, checkedRun{start: s.Start, end: s.End, nodes: s.Nodes, latestTime: s.LatestTime})
	}
	modkit.Charge(ctx, cost*gasPerProofUnit, "proofs")
	// Nobody pays for a simulation, so it verifies nothing. Check mode gets no such exemption: CheckTx runs no
	// message anyway, and a context whose mode was never set is in check mode too.
	if sdk.UnwrapSDKContext(ctx).ExecMode() == sdk.ExecModeSimulate {
		return runs, nil
	}
	return runs, k.verifier.verify(proofs)
}

// parseProofs returns proofs whose statements suit the relay, and the cost of verifying them together.
func parseProofs(ctx context.Context, relay types.Relay, encoded [][]byte, latest int64) ([]powproof.RunProof, uint64, error) {
	if len(encoded) > types.MaxEvidenceProofs {
		return nil, 0, types.ErrTooLarge.Wrapf("a message holds at most %d proofs, not %d", types.MaxEvidenceProofs, len(encoded))
	}
	var proofs []powproof.RunProof
	var statements []powproof.RunStatement
	for i, raw := range encoded {
		if len(raw) > types.MaxProofBytes {
			return nil, 0, types.ErrTooLarge.Wrapf("proof %d has %d bytes, and the limit is %d", i, len(raw), types.MaxProofBytes)
		}
		modkit.Charge(ctx, gasPerParsedProof, "proof statement")
		proof, err := powproof.ParseRunProof(raw)
		switch s := proof.Statement; {
		case err != nil:
			return nil, 0, types.ErrMalformedProof.Wrapf("proof %d: %v", i, err)
		case s.Network.Name() != relay.Network:
			return nil, 0, types.ErrWrongNetwork.Wrapf("proof %d is of %s, and relay %d follows %s", i, s.Network.Name(), relay.Id, relay.Network)
		case int64(s.LatestTime) > latest:
			return nil, 0, types.ErrFutureTime.Wrapf("proof %d holds time %d, and the latest allowed is %d", i, s.LatestTime, latest)
		}
		proofs, statements = append(proofs, proof), append(statements, proof.Statement)
	}
	cost, err := powproof.RunCost(statements...)
	if err != nil {
		return nil, 0, types.ErrMalformedProof.Wrap(err.Error())
	}
	return proofs, cost, nil
}
