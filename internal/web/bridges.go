package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"cosmossdk.io/math"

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

type openPool struct {
	ID      uint64       `json:"id,string"`
	Y       string       `json:"y"`
	MinLock guide.Amount `json:"min_lock"`
	// Room is the most that one crossing can now take. It is left out if that is less than MinLock.
	Room    guide.Amount `json:"room,omitzero"`
	FlatFee guide.Amount `json:"flat_fee"`
	FeeBps  uint32       `json:"fee_bps"`
}

type bridgesView struct {
	Peg pegView `json:"peg"`
	// Sponsored says that this server's sponsor serves the peg.
	Sponsored bool         `json:"sponsored"`
	Pools     []openPool   `json:"pools,omitempty"`
	Bridges   []openBridge `json:"bridges,omitempty"`
	Partial   bool         `json:"partial"`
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
	pools, morePools, err := s.listPools(r.Context(), p)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(res.Bridges, func(a, b types.Bridge) int {
		return cmp.Or(guide.CompareRates(a.Y, b.Y), cmp.Compare(a.Mode, b.Mode), compareFees(a.Fee, b.Fee))
	})
	view := bridgesView{
		Peg: s.viewPeg(r.Context(), p), Sponsored: s.sponsors(r.Context(), p), Pools: pools,
		Partial: morePools || hasMore(res) || len(res.Bridges) > maxRows,
	}
	for _, b := range first(res.Bridges, maxRows) {
		view.Bridges = append(view.Bridges, openBridge{b.Id, b.Y, b.Mode == types.CrossByMemo, coins(b.MinLock), coins(b.Capacity), coins(b.Fee.Flat), b.Fee.Bps})
	}
	return view, nil
}

// listPools returns the best of a peg's open pools, with the spent ones last, and whether there are more.
func (s *site) listPools(ctx context.Context, p guide.PegInfo) (_ []openPool, more bool, _ error) {
	res, err := s.chain.Bridge.Pools(ctx, &types.QueryPoolsRequest{PegId: p.Peg.Id, Status: types.PoolOpen, Pagination: fullPage()})
	if err != nil {
		return nil, false, err
	}
	slices.SortStableFunc(res.Pools, func(a, b types.Pool) int {
		return cmp.Or(guide.CompareRates(a.Y, b.Y), compareFees(a.Terms.Fee, b.Terms.Fee))
	})
	var usable, spent []openPool
	for _, pool := range res.Pools {
		price, err := p.Peg.PoolPrice(pool)
		if err != nil {
			return nil, false, err
		}
		terms := pool.Terms
		view := openPool{pool.Id, pool.Y, coins(terms.MinLock), coins(math.ZeroInt()), coins(terms.Fee.Flat), terms.Fee.Bps}
		if room := pool.Room(p.Peg.Params, price, p.Relay.Now.Time); room.GTE(terms.MinLock) {
			view.Room = coins(room)
			usable = append(usable, view)
		} else {
			spent = append(spent, view)
		}
	}
	return first(append(usable, spent...), maxRows), hasMore(res) || len(res.Pools) > maxRows, nil
}

func compareFees(a, b types.CrossingFee) int {
	return cmp.Or(cmp.Compare(a.Bps, b.Bps), a.Flat.BigInt().Cmp(b.Flat.BigInt()))
}
