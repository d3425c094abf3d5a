package web

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/cosmos/cosmos-sdk/types/query"

	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

const disputesPerPage = 10

type disputesView struct {
	Disputes []disputeView `json:"disputes,omitempty"`
	// Older is the "page" of the request for the next ones.
	Older string `json:"older,omitempty"`
}

// disputeView and moveView spell an enum as the end of its name, such as "show_all".
type disputeView struct {
	ID         uint64     `json:"id,string"`
	RelayID    uint64     `json:"relay_id,string"`
	Defender   string     `json:"defender"`
	Challenger string     `json:"challenger"`
	Phase      string     `json:"phase"`
	Turn       string     `json:"turn"`
	Deadline   time.Time  `json:"deadline"`
	BlocksLeft int64      `json:"blocks_left"`
	Winner     string     `json:"winner"`
	Ending     string     `json:"ending"`
	Moves      []moveView `json:"moves,omitempty"`
	Partial    bool       `json:"partial"`
}

type moveView struct {
	Kind  string    `json:"kind"`
	Side  string    `json:"side"`
	First uint32    `json:"first"`
	Last  uint32    `json:"last"`
	Time  time.Time `json:"time"`
}

func (s *site) showDisputes(r *http.Request) (any, error) {
	key, err := hex.DecodeString(r.FormValue("page"))
	if err != nil {
		return nil, refuse("page: it is not in hex")
	}
	res, err := s.chain.Challenge.Disputes(r.Context(), &challengetypes.QueryDisputesRequest{
		Pagination: &query.PageRequest{Key: key, Limit: disputesPerPage, Reverse: true},
	})
	if err != nil {
		return nil, err
	}
	view := disputesView{Older: hex.EncodeToString(res.Pagination.GetNextKey())}
	for _, status := range res.Disputes {
		moves, err := s.chain.Challenge.Moves(r.Context(), &challengetypes.QueryMovesRequest{DisputeId: status.Dispute.Id, Pagination: fullPage()})
		if err != nil {
			return nil, err
		}
		view.Disputes = append(view.Disputes, viewDispute(status, moves))
	}
	return view, nil
}

func viewDispute(status challengetypes.DisputeStatus, moves *challengetypes.QueryMovesResponse) disputeView {
	d := status.Dispute
	view := disputeView{
		ID: d.Id, RelayID: d.Claim.Scope, Defender: d.Defender, Challenger: d.Challenger,
		Phase: enumWord(d.Phase, "PHASE_"), Turn: enumWord(status.Turn, "SIDE_"), Deadline: d.Deadline.Time, BlocksLeft: status.BlocksLeft,
		Winner: enumWord(d.Winner, "SIDE_"), Ending: enumWord(d.Ending, "ENDING_"), Partial: hasMore(moves),
	}
	for _, move := range moves.Moves {
		view.Moves = append(view.Moves, moveView{enumWord(move.Kind, "MOVE_KIND_"), enumWord(move.Side, "SIDE_"), move.First, move.Last, move.At.Time})
	}
	return view
}

func enumWord(value fmt.Stringer, prefix string) string {
	return strings.ToLower(strings.TrimPrefix(value.String(), prefix))
}
