package relayer

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// blocksPerRound bounds a round, because the watcher learns what was found only when the round ends.
const blocksPerRound = 2000

// demand is what the pegs of a relay wait for.
type demand struct {
	// heights lists the blocks that have something to report.
	heights []uint32
	// times are deadlines, in Unix seconds. Each passes only once the history's median time is beyond it.
	times []int64
}

// demandScanner reads the confirmed blocks that the history lacks, to learn whether anybody waits for them.
type demandScanner struct {
	env     agent.Env
	relayID uint64
	demand  atomic.Pointer[demand]

	pegs   map[uint64]*scannedPeg
	cursor follow.Cursor
	// found lists the blocks read that have something to report.
	found []uint32
}

type scannedPeg struct {
	heads *watchlist.Follower
	// deadlines holds, by bridge, when its registration or its notice is due.
	deadlines map[uint64]int64
}

func (p *scannedPeg) noteDeadline(head *watchlist.Head) error {
	switch head.Status {
	case bridgetypes.BridgeRegistered:
		p.deadlines[head.Id] = head.Registration.Deadline.Due.Unix()
	case bridgetypes.BridgeClosing:
		p.deadlines[head.Id] = head.CloseDeadline.Due.Unix()
	default:
		delete(p.deadlines, head.Id)
	}
	return nil
}

func newDemandScanner(env agent.Env, relayID uint64) *demandScanner {
	s := &demandScanner{env: env, relayID: relayID, pegs: map[uint64]*scannedPeg{}}
	s.demand.Store(&demand{})
	return s
}

// isAwaited reports whether extending the history from one state to another would serve somebody.
func (s *demandScanner) isAwaited(base, last nakamoto.State) bool {
	d := s.demand.Load()
	return slices.ContainsFunc(d.heights, func(height uint32) bool { return base.Height < height && height <= last.Height }) ||
		slices.ContainsFunc(d.times, func(due int64) bool { return int64(base.MedianTime()) <= due && due < int64(last.MedianTime()) })
}

func (s *demandScanner) round(ctx context.Context) error {
	// The tip is read before the bridges. A head that is opened in between cannot have been paid at or below that tip.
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
func (s *demandScanner) readPegs(ctx context.Context, relay relaytypes.RelayStatus) (lists []*watchlist.List, times []int64, _ error) {
	pegs, err := host.All(func(page *query.PageRequest) (*bridgetypes.QueryPegsResponse, error) {
		return s.env.Host.Bridge.Pegs(ctx, &bridgetypes.QueryPegsRequest{RelayId: relay.Id, Pagination: page})
	}, (*bridgetypes.QueryPegsResponse).GetPegs)
	if err != nil {
		return nil, nil, fmt.Errorf("list the pegs: %w", err)
	}
	for _, peg := range pegs {
		if s.pegs[peg.Id] == nil {
			s.pegs[peg.Id] = &scannedPeg{heads: watchlist.NewFollower(peg, ""), deadlines: map[uint64]int64{}}
		}
		known := s.pegs[peg.Id]
		if err := known.heads.Update(ctx, s.env.Host.Queries, known.noteDeadline); err != nil {
			return nil, nil, err
		}
		times = slices.AppendSeq(times, maps.Values(known.deadlines))
		if known.heads.IsEmpty() {
			continue
		}
		open, err := s.env.Host.Withdrawals(ctx, bridgetypes.QueryWithdrawalsRequest{PegId: peg.Id, Status: bridgetypes.WithdrawalOpen})
		if err != nil {
			return nil, nil, fmt.Errorf("list the open withdrawals: %w", err)
		}
		for _, w := range open {
			times = append(times, w.Deadline.Due.Unix())
		}
		lists = append(lists, known.heads.List)
	}
	return lists, times, nil
}

// readBlocks scans towards the last confirmed block. It starts from the history's tip the first time, and again
// whenever the last block that it read has left the node's chain.
func (s *demandScanner) readBlocks(ctx context.Context, lists []*watchlist.List, relayed, confirmed uint32) error {
	s.cursor.Keep(1)
	err := s.cursor.Rewind(ctx, s.env.Node)
	if errors.Is(err, follow.ErrBehind) || err == nil && len(s.cursor.Recent) == 0 {
		s.found = nil
		s.cursor, err = follow.After(ctx, s.env.Node, relayed)
	}
	if err != nil {
		return err
	}
	if len(lists) == 0 {
		skipped, err := follow.After(ctx, s.env.Node, confirmed)
		if err == nil {
			s.cursor = skipped
		}
		return err
	}
	last := min(confirmed, s.cursor.Next-1+blocksPerRound)
	return s.cursor.Read(ctx, s.env.Node, last, 1, func(height uint32, block *nakamoto.Block) {
		matters := false
		for _, list := range lists {
			// Every list scans the block, since a scan also learns the outputs to watch.
			matters = len(list.Scan(block.Transactions)) > 0 || matters
		}
		if matters {
			s.found = append(s.found, height)
		}
	})
}
