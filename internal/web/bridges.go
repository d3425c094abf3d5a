package web

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// openBridge leaves out the head, because a payment made before the registration can be lost.
type openBridge struct {
	ID       uint64       `json:"id,string"`
	Y        string       `json:"y"`
	ByMemo   bool         `json:"by_memo"`
	MinLock  guide.Amount `json:"min_lock"`
	Capacity guide.Amount `json:"capacity"`
	FlatFee  guide.Amount `json:"flat_fee"`
	FeeBps   uint32       `json:"fee_bps"`
}

type bridgesView struct {
	Peg     pegView      `json:"peg"`
	Bridges []openBridge `json:"bridges,omitempty"`
	Partial bool         `json:"partial"`
}

func (s *site) showBridges(r *http.Request) (any, error) {
	p, err := s.readPeg(r)
	if err != nil {
		return nil, err
	}
	res, err := s.chain.Bridge.Bridges(r.Context(), &types.QueryBridgesRequest{PegId: p.Peg.Id, Status: types.BridgeOpen, Pagination: fullPage()})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(res.Bridges, func(a, b types.Bridge) int {
		switch {
		case guide.IsHigher(a.Y, b.Y):
			return 1
		case a.Y != b.Y:
			return -1
		}
		return cmp.Or(cmp.Compare(a.Mode, b.Mode), cmp.Compare(a.Fee.Bps, b.Fee.Bps), a.Fee.Flat.BigInt().Cmp(b.Fee.Flat.BigInt()))
	})
	view := bridgesView{Peg: s.viewPeg(r.Context(), p), Partial: hasMore(res) || len(res.Bridges) > maxRows}
	for _, b := range first(res.Bridges, maxRows) {
		view.Bridges = append(view.Bridges, openBridge{b.Id, b.Y, b.Mode == types.CrossByMemo, coins(b.MinLock), coins(b.Capacity), coins(b.Fee.Flat), b.Fee.Bps})
	}
	return view, nil
}
