package relayer

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// blocksPerRound bounds how long a finding waits to be made known.
const blocksPerRound = 2000

// demand is what the pegs of a relay wait for.
type demand struct {
	// heights are those of blocks with something to report.
	heights []uint32
	// times are deadlines, in Unix seconds. Each passes only once the history's median time is beyond it.
	times []int64
}

// scout reads the confirmed blocks that the history lacks, to learn whether anybody waits for them.
type scout struct {
	env     agent.Env
	relayID uint64
	demand  atomic.Pointer[demand]

	pegs map[uint64]*scoutedPeg
	// height and hash are those of the last block read, and found lists those with something to report.
	height uint32
	hash   chainhash.Hash
	found  []uint32
}

type scoutedPeg struct {
	loader watchlist.Loader
	watch  *watchlist.List
}

func newScout(env agent.Env, relayID uint64) *scout {
	s := &scout{env: env, relayID: relayID, pegs: map[uint64]*scoutedPeg{}}
	s.demand.Store(&demand{})
	return s
}

// isAwaited reports whether extending the history from one state to another would serve somebody.
func (s *scout) isAwaited(base, last nakamoto.State) bool {
	d := s.demand.Load()
	return slices.ContainsFunc(d.heights, func(height uint32) bool { return base.Height < height && height <= last.Height }) ||
		slices.ContainsFunc(d.times, func(due int64) bool { return int64(base.MedianTime()) <= due && due < int64(last.MedianTime()) })
}

func (s *scout) round(ctx context.Context) error {
	// The tip is read before the bridges, so no block up to it can pay a head that is opened in between.
	node, err := s.env.Ready(ctx)
	if err != nil {
		return err
	}
	relay, err := s.env.Host.RelayStatus(ctx, s.relayID)
	if err != nil {
		return fmt.Errorf("read relay %d: %w", s.relayID, err)
	}
	lists, times, err := s.readPegs(ctx, relay)
	if err != nil {
		return err
	}
	s.found = slices.DeleteFunc(s.found, func(height uint32) bool { return height <= relay.Tip.Height })
	if node.Height >= relay.Tip.Height+relay.Params.Confirmations {
		err = s.readBlocks(ctx, lists, relay.Tip.Height, node.Height-relay.Params.Confirmations)
	}
	s.demand.Store(&demand{heights: slices.Clone(s.found), times: append(times, int64(relay.Standing.CutMedianTime))})
	return err
}

// readPegs returns what to look for in blocks, and the running deadlines.
func (s *scout) readPegs(ctx context.Context, relay relaytypes.RelayStatus) (lists []*watchlist.List, times []int64, _ error) {
	pegs, err := host.All(func(page *query.PageRequest) (*bridgetypes.QueryPegsResponse, error) {
		return s.env.Host.Bridge.Pegs(ctx, &bridgetypes.QueryPegsRequest{RelayId: relay.Id, Pagination: page})
	}, (*bridgetypes.QueryPegsResponse).GetPegs)
	if err != nil {
		return nil, nil, fmt.Errorf("list the pegs: %w", err)
	}
	for _, peg := range pegs {
		if s.pegs[peg.Id] == nil {
			s.pegs[peg.Id] = &scoutedPeg{watch: watchlist.New(peg.MemoTag)}
		}
		known, watch := s.pegs[peg.Id], watchlist.New(peg.MemoTag)
		heads, err := known.loader.Load(ctx, s.env.Host.Queries, peg, "", relay.Tip.Hash)
		if err != nil {
			return nil, nil, err
		}
		for _, head := range heads {
			watch.Add(head)
			if head.Status == bridgetypes.BridgeRegistered {
				times = append(times, head.Registration.Deadline.Due.Unix())
			} else if head.CloseDeadline != nil {
				times = append(times, head.CloseDeadline.Due.Unix())
			}
		}
		watch.Inherit(known.watch)
		if known.watch = watch; watch.IsEmpty() {
			continue
		}
		open, err := s.env.Host.Withdrawals(ctx, bridgetypes.QueryWithdrawalsRequest{PegId: peg.Id, Status: bridgetypes.WithdrawalOpen})
		if err != nil {
			return nil, nil, fmt.Errorf("list the open withdrawals: %w", err)
		}
		for _, w := range open {
			times = append(times, w.Deadline.Due.Unix())
		}
		lists = append(lists, watch)
	}
	return lists, times, nil
}

// readBlocks reads on towards the last confirmed block. It starts at the history's tip, as it does again
// if the last block that it read is gone.
func (s *scout) readBlocks(ctx context.Context, lists []*watchlist.List, relayed, confirmed uint32) (err error) {
	if hash, err := s.env.Node.BlockHash(ctx, s.height); err != nil && !rpc.IsNotFound(err) {
		return err
	} else if hash != s.hash || err != nil {
		s.found = nil
		if err := s.skipTo(ctx, relayed); err != nil {
			return err
		}
	}
	if len(lists) == 0 {
		return s.skipTo(ctx, confirmed)
	}
	for last := min(confirmed, s.height+blocksPerRound); s.height < last; {
		block, err := s.env.Node.BlockAt(ctx, s.height+1)
		if err != nil {
			return fmt.Errorf("read the source block at height %d: %w", s.height+1, err)
		}
		if block.Header.PrevBlock != s.hash {
			return rpc.ErrReorganised
		}
		s.height, s.hash = s.height+1, block.Header.BlockHash()
		matters := false
		for _, list := range lists {
			matters = len(list.Scan(block.Transactions)) > 0 || matters
		}
		if matters {
			s.found = append(s.found, s.height)
		}
	}
	return nil
}

func (s *scout) skipTo(ctx context.Context, height uint32) error {
	hash, err := s.env.Node.BlockHash(ctx, height)
	if err == nil {
		s.height, s.hash = height, hash
	}
	return err
}
