package reporter

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
)

// An Operator could pad a head with coins that it spent before the bridge opened. So when an output is reported
// from a block that the Reporter has read already, and the node says that it is spent, the Reporter searches
// the blocks after it for the spend. Anyone can cause such a search, so searches come after the new blocks in
// a round, and never move the height that the Reporter has read up to.

const searchedBlocksPerRound = 500

// watchForSpends makes sure that the spend of each output that a head holds will be found, either in the blocks still
// to be read or by a search of earlier ones.
func (r *round) watchForSpends(ctx context.Context, bridgeID uint64, outputs []watchlist.Held) error {
	watched := make(map[wire.OutPoint]bool, len(outputs))
	for _, output := range outputs {
		watched[output.Point] = true
		if r.watched[bridgeID][output.Point] || r.justRead[output.Point] || output.Height > r.scan.Height {
			continue
		}
		if _, begun := r.scan.SpendSearches[output.Point.String()]; begun {
			continue
		}
		if _, unspent, err := r.Node.UnspentOutput(ctx, output.Point, false); err != nil {
			return err
		} else if !unspent {
			r.scan.SpendSearches[output.Point.String()] = output.Height
		}
	}
	if len(watched) == 0 {
		delete(r.watched, bridgeID)
	} else {
		r.watched[bridgeID] = watched
	}
	return nil
}

// searchForSpends continues the searches, starting with the one that has the fewest blocks left to read.
func (r *round) searchForSpends(ctx context.Context) error {
	r.endSearches(func(name string) bool {
		point, err := wire.NewOutPointFromString(name)
		return err != nil || r.heads.Held(*point) == nil
	})
	for range searchedBlocksPerRound {
		if len(r.scan.SpendSearches) == 0 {
			break
		}
		height := slices.Max(slices.Collect(maps.Values(r.scan.SpendSearches)))
		if height > r.scan.Height {
			r.endSearches(func(name string) bool { return r.scan.SpendSearches[name] > r.scan.Height })
			continue
		}
		if height > r.reportableHeight() {
			break
		}
		spendFound := map[string]bool{}
		err := r.readBlock(ctx, height, func(found watchlist.Finding) (wanted bool) {
			for _, spent := range found.Spent {
				if _, sought := r.scan.SpendSearches[spent.String()]; sought {
					spendFound[spent.String()], wanted = true, true
				}
			}
			return wanted
		})
		if errors.Is(err, errWait) {
			break
		} else if err != nil && !errors.Is(err, errReport) {
			return err
		}
		r.endSearches(func(name string) bool { return spendFound[name] })
		for name, next := range r.scan.SpendSearches {
			if next == height {
				r.scan.SpendSearches[name]++
			}
		}
		if err != nil {
			return err // rereadBlocks will retry the report
		}
	}
	return nil
}

func (r *round) endSearches(isOver func(name string) bool) {
	maps.DeleteFunc(r.scan.SpendSearches, func(name string, _ uint32) bool { return isOver(name) })
}
