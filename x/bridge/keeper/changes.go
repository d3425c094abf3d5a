package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// changeKey is a peg, the host's block count at a bridge's last change, and that bridge. This index lets an agent
// read only what has changed since its last round.
type changeKey = collections.Triple[uint64, int64, uint64]

func keyOfChange(b types.Bridge, at int64) changeKey { return collections.Join3(b.PegId, at, b.Id) }

func (s queryServer) ChangedBridges(ctx context.Context, req *types.QueryChangedBridgesRequest) (*types.QueryChangedBridgesResponse, error) {
	page := query.PageRequest{Key: req.Pagination.GetKey(), Limit: req.Pagination.GetLimit()}
	if req.Pagination.GetOffset() > 0 || req.Pagination.GetReverse() {
		return nil, modkit.BadField("pagination", errors.New("this list takes only a key and a limit"))
	}
	p, err := s.k.loadPeg(ctx, req.PegId)
	if err != nil {
		return nil, err
	}
	now, err := s.k.relay.Now(ctx)
	if err != nil {
		return nil, err
	}
	if len(page.Key) == 0 {
		if page.Key, err = collections.EncodeKeyWithPrefix(nil, s.k.changes.KeyCodec(), collections.Join3(p.Id, req.Since, uint64(0))); err != nil {
			return nil, err
		}
	}
	bridges, next, err := modkit.ListWithin(ctx, s.k.changes, collections.TriplePrefix[uint64, int64, uint64](p.Id), &page,
		func(key changeKey, _ collections.NoValue) (types.Bridge, error) {
			return s.k.storedBridge(ctx, key.K3())
		})
	return &types.QueryChangedBridgesResponse{Bridges: bridges, NextSince: now.Height + 1, Pagination: next}, err
}
