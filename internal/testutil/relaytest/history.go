package relaytest

import (
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// History returns the first page of the relay's accepted commitments.
func (w *World) History() []relaytypes.Commitment {
	w.TB.Helper()
	res, err := w.RelayQuery.History(w.TB.Context(), &relaytypes.QueryHistoryRequest{RelayId: w.RelayID})
	require.NoError(w.TB, err)
	return res.Commitments
}

// IsTrue reports whether a commitment holds the source chain's states and no others.
func (w *World) IsTrue(commitment relaytypes.Commitment) bool {
	if commitment.LastHeight > w.Source.Height() {
		return false
	}
	root := rootOf(w.TB, w.Source.States(commitment.FirstHeight, commitment.LastHeight))
	return slices.Equal(root[:], commitment.Root)
}

// RequireTrueHistory checks that the history is the source chain up to that height.
func (w *World) RequireTrueHistory(tip uint32) {
	w.TB.Helper()
	require.Equal(w.TB, w.Source.State(tip).Bytes(), w.Relay().Tip.State, "the tip is at height %d", w.Relay().Tip.Height)
	for _, commitment := range w.History() {
		require.True(w.TB, w.IsTrue(commitment), "the commitment up to height %d", commitment.LastHeight)
	}
}

// RequireRemoved checks that the result's events remove the submission for that reason.
func (w *World) RequireRemoved(result testapp.Result, submissionID uint64, why relaytypes.Removal) {
	w.TB.Helper()
	require.Contains(w.TB, testapp.Events[*relaytypes.EventSubmissionRemoved](w.TB, result),
		&relaytypes.EventSubmissionRemoved{RelayId: w.RelayID, SubmissionId: submissionID, Removal: why})
}
