package moves

import (
	"errors"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// ErrOtherTrace means that a Defender's chain is not the one in dispute.
var ErrOtherTrace = errors.New("the source node's chain does not give the disputed trace")

// blocksPerMove bounds one move, so that its first piece of evidence is cited long before it could expire.
const blocksPerMove = 4096

// matchesClaim reports whether a run from the claim's base matches the whole claim.
func matchesClaim(claim challengetypes.Claim, own *evidence.Run) bool {
	_, differs := FirstDifference(claim.Segments, own)
	return !differs
}

// FirstDifference returns the first tree node that the run does not match or does not reach.
func FirstDifference(nodes []challengetypes.Node, own *evidence.Run) (challengetypes.Node, bool) {
	for _, node := range nodes {
		if !own.Holds(node.Range(), node.Hash) {
			return node, true
		}
	}
	return challengetypes.Node{}, false
}

// TakeOver challenges a submission again after its Relayer has won a dispute without showing every state.
func TakeOver(challenger string, disputed relaytypes.Submission) *relaytypes.MsgChallengeCommitment {
	return &relaytypes.MsgChallengeCommitment{Challenger: challenger, RelayId: disputed.RelayId, SubmissionId: disputed.Id, TakeOver: true}
}

// Open reveals the hashes below the nodes in question.
func Open(d challengetypes.Dispute, own *evidence.Run) (*challengetypes.MsgOpenNodes, error) {
	if !matchesClaim(d.Claim, own) {
		return nil, ErrOtherTrace
	}
	hashes, err := own.Roots(d.RangesToOpen()...)
	return &challengetypes.MsgOpenNodes{Defender: d.Defender, DisputeId: d.Id, Round: d.Round, Hashes: challengetypes.HashBytes(hashes)}, err
}

// PointAt chooses the node that holds a height.
func PointAt(d challengetypes.Dispute, height uint32) *challengetypes.MsgPointAt {
	return &challengetypes.MsgPointAt{Challenger: d.Challenger, DisputeId: d.Id, Round: d.Round, Position: height}
}

// Show builds the Defender's move that cites evidence: for the sample if that is due, and otherwise for the
// next part of the rest of the trace.
func Show(params relaytypes.RelayParams, d challengetypes.Dispute, own *evidence.Run) (Move, error) {
	if !matchesClaim(d.Claim, own) {
		return Move{}, ErrOtherTrace
	}
	last := min(d.Claim.Range().Last, d.Next|(blocksPerMove-1))
	if d.Phase == challengetypes.PhaseShowSample {
		from := own.State(d.Next - 1)
		if len(d.SampleBase) > 0 {
			var err error
			if from, err = relaytypes.ParseState("sample_base", d.SampleBase); err != nil {
				return Move{}, err
			}
		}
		for height := d.Next; height < last; height++ {
			if params.IsConfirmedBy(own.Base, from, own.State(height)) {
				last = height
			}
		}
	}
	flanks, err := own.Roots(d.FlanksOfRun(last)...)
	ends := make([]uint32, len(d.Claim.Segments))
	for i, segment := range d.Claim.Segments {
		ends[i] = segment.Last
	}
	return Move{
		Msg:   &challengetypes.MsgShowEvidence{Defender: d.Defender, DisputeId: d.Id, Round: d.Round, Flanks: challengetypes.HashBytes(flanks)},
		Cites: split(own.Part(d.Next-1, last), ends...),
	}, err
}
