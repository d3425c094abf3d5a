package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// claimedTrace is what a submission reveals of its trace. Without evidence, the states between
// these are only claimed.
type claimedTrace struct {
	base, commitmentLast, witnessLast nakamoto.State
	commitmentRoot, witnessRoot       rangetree.Node
	latestTime                        int64
}

// openTrace checks all that can be checked of a submission's trace at a cost that does not depend
// on its length.
func openTrace(ctx context.Context, params types.RelayParams, msg *types.MsgSubmit) (claimedTrace, error) {
	modkit.ChargeHashes(ctx, len(msg.Commitment.Last.Siblings)+len(msg.Witness.Last.Siblings), "trace")
	trace := claimedTrace{latestTime: msg.LatestTime}
	var err error
	if trace.base, err = types.ParseState("base", msg.Base); err != nil {
		return trace, err
	}
	if trace.commitmentLast, trace.commitmentRoot, err = msg.Commitment.Open("commitment", trace.base); err != nil {
		return trace, err
	}
	if trace.witnessLast, trace.witnessRoot, err = msg.Witness.Open("witness", trace.commitmentLast); err != nil {
		return trace, err
	}
	if err := checkLatestTime(ctx, "latest_time", trace.latestTime); err != nil {
		return trace, err
	}
	if err := trace.checkPlausible("commitment", trace.base, trace.commitmentLast); err != nil {
		return trace, err
	}
	if err := trace.checkPlausible("witness", trace.commitmentLast, trace.witnessLast); err != nil {
		return trace, err
	}
	if !params.IsConfirmedBy(trace.base, trace.commitmentLast, trace.witnessLast) {
		return trace, types.ErrWitnessTooLight.Wrapf("it has %s, and %d blocks like the base have %s",
			types.WorkBetween(trace.commitmentLast, trace.witnessLast), params.Confirmations, types.WorkOfBlocks(params.Confirmations, trace.base))
	}
	return trace, nil
}

// checkPlausible refuses a last state that no valid run of headers could reach from the earlier state.
func (t claimedTrace) checkPlausible(segment string, from, last nakamoto.State) error {
	switch own := last.BlockWork(); {
	case own.Sign() == 0:
		return types.ErrInvalidTrace.Wrapf("the %s ends in bits %08x, which do not encode a valid target", segment, last.Bits)
	case types.WorkBetween(from, last).Cmp(own) < 0:
		return types.ErrInvalidTrace.Wrapf("the %s adds less work than its last block has", segment)
	case last.MedianTime() < from.MedianTime():
		return types.ErrInvalidTrace.Wrapf("the median time falls over the %s", segment)
	case int64(max(last.Time(), last.MedianTime())) > t.latestTime:
		return types.ErrInvalidTrace.Wrapf("the %s ends after latest_time", segment)
	}
	return nil
}

// open checks that a state is in the commitment or the witness, and returns it.
func (t claimedTrace) open(ctx context.Context, field string, proof types.StateProof) (nakamoto.State, error) {
	modkit.ChargeHashes(ctx, len(proof.Siblings), field)
	state, siblings, err := proof.Parse(field)
	if err != nil {
		return state, err
	}
	root := t.witnessRoot
	if t.commitmentRoot.Contains(state.Height) {
		root = t.commitmentRoot
	}
	if err := root.Verify(state.Height, types.StateLeaf(state), siblings); err != nil {
		return state, types.ErrInvalidTrace.Wrapf("%s: %v", field, err)
	}
	return state, nil
}
