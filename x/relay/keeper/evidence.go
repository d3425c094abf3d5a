package keeper

import (
	"context"
	"math/bits"
	"strings"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/x/hostclock"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// AddEvidence checks raw headers or a batch of proofs, and stores a piece for each run that they
// show. It charges the gas before the work. A simulation pays for proofs but takes them on trust.
func (k msgServer) AddEvidence(ctx context.Context, msg *types.MsgAddEvidence) (*types.MsgAddEvidenceResponse, error) {
	relay, err := k.Relay(ctx, msg.RelayId)
	if err != nil {
		return nil, err
	}
	if err := checkLatestTime(ctx, "latest_time", msg.LatestTime); err != nil {
		return nil, err
	}
	check := k.checkHeaders
	if len(msg.Proofs) > 0 {
		check = k.checkProofs
	}
	runs, err := check(ctx, relay, msg)
	if err != nil {
		return nil, err
	}
	now, err := k.Now(ctx)
	if err != nil {
		return nil, err
	}
	var res types.MsgAddEvidenceResponse
	for _, run := range runs {
		piece := types.Evidence{
			Id:      types.EvidenceID(relay.Id, run.start, run.end),
			RelayId: relay.Id,
			Start:   run.start.Bytes(),
			End:     run.end.Bytes(),
			Nodes:   newTreeNodes(run.nodes),
			// Store the run's own latest time, not the sender's bound. A later one would stop others from citing
			// the piece.
			LatestTime: int64(run.latestTime),
			ExpiresAt:  relay.Params.WindowEnd(now, relay.Params.EvidenceLifetime),
		}
		if err := k.setEvidence(ctx, piece); err != nil {
			return nil, err
		}
		if err := modkit.Emit(ctx, &types.EventEvidenceAdded{
			RelayId: relay.Id, EvidenceId: piece.Id, FirstHeight: run.start.Height + 1, LastHeight: run.end.Height,
		}); err != nil {
			return nil, err
		}
		res.EvidenceIds = append(res.EvidenceIds, piece.Id)
	}
	return &res, nil
}

// checkedRun is what is kept of a run of valid headers, whether they came raw or as a proof.
type checkedRun struct {
	start, end nakamoto.State
	nodes      []rangetree.Node
	latestTime uint32
}

func (k *Keeper) checkHeaders(ctx context.Context, relay types.Relay, msg *types.MsgAddEvidence) ([]checkedRun, error) {
	start, err := types.ParseState("start", msg.Start)
	if err != nil {
		return nil, err
	}
	states, err := stepThrough(ctx, relay, start, msg.Headers, msg.LatestTime)
	if err != nil {
		return nil, err
	}
	trace, err := types.NewTrace(states)
	if err != nil {
		return nil, err
	}
	run := checkedRun{start: start, end: states[len(states)-1], nodes: trace.Tree().Cover()}
	for _, state := range states {
		run.latestTime = max(run.latestTime, state.Time())
	}
	return []checkedRun{run}, k.checkIsNew(ctx, relay.Id, types.EvidenceID(relay.Id, run.start, run.end))
}

func (k *Keeper) checkIsNew(ctx context.Context, relayID uint64, id string) error {
	exists, err := k.evidence.Has(ctx, collections.Join(relayID, id))
	if err == nil && exists {
		return types.ErrEvidenceExists.Wrapf("cite it as %s", id)
	}
	return err
}

// stepThrough checks raw headers against every rule and returns the state after each.
func stepThrough(ctx context.Context, relay types.Relay, state nakamoto.State, headers [][]byte, latest int64) ([]nakamoto.State, error) {
	switch {
	case len(headers) == 0:
		return nil, types.ErrMalformed.Wrap("there are no headers and no proofs")
	case len(headers) > types.MaxEvidenceHeaders:
		return nil, types.ErrTooLarge.Wrapf("one piece holds at most %d headers, not %d", types.MaxEvidenceHeaders, len(headers))
	}
	network, err := types.ParseNetwork(relay.Network)
	if err != nil {
		return nil, err
	}
	// All the gas is charged before any hashing, so it cannot depend on how the hashing is spread over cores.
	parsed, first := make([]*nakamoto.Header, len(headers)), uint64(state.Height)+1
	for i, raw := range headers {
		modkit.Charge(ctx, gasPerStep(network)+gasPerParsedByte*uint64(len(raw)), "header")
		if parsed[i], err = network.ParseHeader(raw); err != nil {
			return nil, types.ErrMalformed.Wrapf("the header at height %d: %v", first+uint64(i), err)
		}
	}
	states, err := network.Steps(state, parsed, latest)
	if err != nil {
		return nil, types.ErrInvalidHeader.Wrapf("at height %d: %v", first+uint64(len(states)), err)
	}
	return states, nil
}

func keyOfEvidence(evidence types.Evidence) evidenceKey {
	return collections.Join(evidence.RelayId, evidence.Id)
}

func (k *Keeper) getEvidence(ctx context.Context, relayID uint64, id string) (types.Evidence, error) {
	const idDigits = 64
	if len(id) != idDigits || strings.Trim(id, "0123456789abcdefABCDEF") != "" {
		return types.Evidence{}, types.ErrMalformed.Wrapf("an evidence id is %d hex digits, not %.70q", idDigits, id)
	}
	return modkit.Get(ctx, k.evidence, collections.Join(relayID, strings.ToLower(id)),
		types.ErrEvidenceNotFound, "relay %d has no evidence %s, which may have expired", relayID, id)
}

func (k *Keeper) setEvidence(ctx context.Context, evidence types.Evidence) error {
	if err := k.evidence.Set(ctx, keyOfEvidence(evidence), evidence); err != nil {
		return err
	}
	return k.expiries.Set(ctx, keyOfEvidence(evidence), evidence.ExpiresAt)
}

// keepEvidence puts off a piece's expiry until the given time, if it would come sooner.
func (k *Keeper) keepEvidence(ctx context.Context, evidence types.Evidence, until hostclock.Time) error {
	if evidence.ExpiresAt.Reached(until) {
		return nil
	}
	if err := k.expiries.Cancel(ctx, keyOfEvidence(evidence), evidence.ExpiresAt); err != nil {
		return err
	}
	evidence.ExpiresAt = hostclock.Later(evidence.ExpiresAt, until)
	if err := k.setEvidence(ctx, evidence); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventEvidenceKept{RelayId: evidence.RelayId, EvidenceId: evidence.Id, ExpiresAt: evidence.ExpiresAt})
}

func (k *Keeper) expireEvidence(ctx context.Context, key evidenceKey) error {
	if err := k.evidence.Remove(ctx, key); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventEvidenceExpired{RelayId: key.K1(), EvidenceId: key.K2()})
}

// newTreeNodes encodes aligned nodes.
func newTreeNodes(nodes []rangetree.Node) []types.TreeNode {
	encoded := make([]types.TreeNode, len(nodes))
	for i, node := range nodes {
		encoded[i] = types.TreeNode{FirstHeight: node.First, Level: uint32(bits.Len32(node.First ^ node.Last)), Hash: node.Hash[:]}
	}
	return encoded
}
