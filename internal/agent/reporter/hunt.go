package reporter

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
)

// An Operator could pad a head with coins that it spent before the bridge opened. So an output that is
// reported behind the bookmark, and is spent, starts a hunt for its spend. Anyone can start one, which is
// why hunts come last in a round, and never move the bookmark.

const huntedBlocksPerRound = 500

// follow sees that the spend of a held output will be found: by reading on, or else by a hunt.
func (r *round) follow(ctx context.Context, output watchlist.Held, hunts map[string]uint32) error {
	name := output.Point.String()
	if r.followed[name] || output.Height > r.mark.Height {
		r.following[name] = true
		return nil
	}
	if next, begun := hunts[name]; begun {
		r.mark.Hunts[name] = next
		return nil
	}
	_, unspent, err := r.Node.UnspentOutput(ctx, output.Point, false)
	if unspent {
		r.following[name] = true
	} else {
		r.mark.Hunts[name] = output.Height
	}
	return err
}

// hunt takes the hunts on, the one with least left to read first.
func (r *round) hunt(ctx context.Context) error {
	for range huntedBlocksPerRound {
		if len(r.mark.Hunts) == 0 {
			break
		}
		height := slices.Max(slices.Collect(maps.Values(r.mark.Hunts)))
		if height > r.mark.Height {
			r.endHunts(func(name string) bool { return r.mark.Hunts[name] > r.mark.Height })
			continue
		}
		if height > r.readable() {
			break
		}
		caught := map[string]bool{}
		err := r.readBlock(ctx, height, func(found watchlist.Finding) (hunted bool) {
			for _, spent := range found.Spent {
				if _, sought := r.mark.Hunts[spent.String()]; sought {
					caught[spent.String()], hunted = true, true
				}
			}
			return hunted
		})
		if errors.Is(err, errWait) {
			break
		} else if err != nil && !errors.Is(err, errReport) {
			return err
		}
		r.endHunts(func(name string) bool { return caught[name] })
		for name, next := range r.mark.Hunts {
			if next == height {
				r.mark.Hunts[name]++
			}
		}
		if err != nil {
			return err // readAgain will retry the report
		}
	}
	return nil
}

func (r *round) endHunts(isOver func(name string) bool) {
	for name := range r.mark.Hunts {
		if isOver(name) {
			delete(r.mark.Hunts, name)
			r.following[name] = true
		}
	}
}
