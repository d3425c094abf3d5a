package cheats

import (
	"bytes"
	"context"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// History returns the relay's commitments.
func (a *Arena) History() []relaytypes.Commitment {
	all, err := host.All(func(page *query.PageRequest) (*relaytypes.QueryHistoryResponse, error) {
		return a.RelayQuery.History(context.Background(), &relaytypes.QueryHistoryRequest{RelayId: a.RelayID, Pagination: page})
	}, (*relaytypes.QueryHistoryResponse).GetCommitments)
	require.NoError(a.T, err)
	return all
}

// HistoryIsTrue reports whether each commitment has the root of the source's own states.
func (a *Arena) HistoryIsTrue() bool {
	relay := a.Relay()
	if relay.Standing.Cuts != a.checkedCuts {
		a.checked, a.checkedCuts = 0, relay.Standing.Cuts
	}
	if relay.Tip.Height > a.Source.Height() || !bytes.Equal(relay.Tip.State, a.Source.State(relay.Tip.Height).Bytes()) {
		return false
	}
	if relay.Tip.Height != a.checked {
		for _, commitment := range a.History() {
			if commitment.LastHeight > a.checked && !a.IsTrue(commitment) {
				return false
			}
		}
	}
	a.checked = relay.Tip.Height
	return true
}

// IsTrue reports whether a commitment has the root of the source's own states.
func (a *Arena) IsTrue(commitment relaytypes.Commitment) bool {
	if commitment.LastHeight > a.Source.Height() {
		return false
	}
	trace, err := relaytypes.NewTrace(a.Source.States(commitment.FirstHeight, commitment.LastHeight))
	require.NoError(a.T, err)
	segment, err := trace.Segment(commitment.Range())
	require.NoError(a.T, err)
	return bytes.Equal(segment.Root, commitment.Root)
}

// Reorganise replaces the source's last blocks by one more than that.
func (a *Arena) Reorganise(depth uint32) {
	a.Source = a.Source.Fork(a.Source.Height() - depth)
	a.MineEmpty(int(depth) + 1)
}
