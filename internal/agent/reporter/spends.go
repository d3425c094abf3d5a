package reporter

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
)

// An Operator could pad a head with coins that it spent before the bridge opened. So when an output is reported
// from a block that the Reporter has read already, and the node says that it is spent, the Reporter searches
// the blocks after it for the spend. Anyone can cause such a search, so searches come after the new blocks in
// a round, and never move the height that the Reporter has read up to.

const searchedBlocksPerRound = 500

// watchForSpend makes sure that the spend of a held output will be found, either in the blocks still to be read or
// by a search of earlier ones.
func (r *round) watchForSpend(ctx context.Context, output watchlist.Held, searches map[string]uint32) error {
	name := output.Point.String()
	if r.watched[name] || output.Height > r.scan.Height {
		r.nextWatched[name] = true
		return nil
	}
	if next, begun := searches[name]; begun {
		r.scan.SpendSearches[name] = next
		return nil
	}
	_, unspent, err := r.Node.UnspentOutput(ctx, output.Point, false)
	if unspent {
		r.nextWatched[name] = true
	} else {
		r.scan.SpendSearches[name] = output.Height
	}
	return err
}

// searchForSpends continues the searches, starting with the one that has the fewest blocks left to read.
func (r *round) searchForSpends(ctx context.Context) error {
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
	for name := range r.scan.SpendSearches {
		if isOver(name) {
			delete(r.scan.SpendSearches, name)
			r.nextWatched[name] = true
		}
	}
}
