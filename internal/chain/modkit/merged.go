package modkit

import (
	"bytes"
	"context"
	"slices"

	"cosmossdk.io/collections"
	"github.com/cosmos/cosmos-sdk/types/query"
)

// ListMerged lists the keys under several prefixes as one, in the order of what follows the prefix. It returns a page
// of those suffixes, which must all differ and have the given length. The caller bounds the number of prefixes.
func ListMerged(
	ctx context.Context, set collections.KeySet[[]byte], prefixes [][]byte, suffixLength int, req *query.PageRequest,
) ([][]byte, *query.PageResponse, error) {
	p, err := newPager(req)
	if err != nil {
		return nil, nil, err
	}
	if len(p.Key) != 0 && len(p.Key) != suffixLength {
		return nil, nil, errBadPageKey
	}
	runs := &mergedRuns{suffixLength: suffixLength, reverse: p.Reverse}
	for _, prefix := range prefixes {
		var from []byte
		if len(p.Key) > 0 {
			from = slices.Concat(prefix, p.Key)
		}
		entries, err := iterateFrom(ctx, collections.Map[[]byte, collections.NoValue](set), prefix, from, p.Reverse)
		if err != nil {
			return nil, nil, err
		}
		defer entries.Close()
		if err := runs.add(entries); err != nil {
			return nil, nil, err
		}
	}
	var page [][]byte
	for len(runs.sorted) > 0 {
		first := runs.sorted[0]
		show, more := p.next(first.suffix)
		if !more {
			return page, &p.res, nil
		}
		if show {
			page = append(page, first.suffix)
		}
		runs.sorted = runs.sorted[1:]
		first.entries.Next()
		if err := runs.add(first.entries); err != nil {
			return nil, nil, err
		}
	}
	return page, p.finish(), nil
}

// keyRun is an iterator, and the suffix of the key that it is at.
type keyRun struct {
	entries collections.Iterator[[]byte, collections.NoValue]
	suffix  []byte
}

// mergedRuns keeps iterators in the order in which their keys are to be listed.
type mergedRuns struct {
	sorted       []keyRun
	suffixLength int
	reverse      bool
}

// add puts an iterator in its place, unless it has ended.
func (m *mergedRuns) add(entries collections.Iterator[[]byte, collections.NoValue]) error {
	if !entries.Valid() {
		return nil
	}
	key, err := entries.Key()
	if err != nil {
		return err
	}
	added := keyRun{entries, bytes.Clone(key[len(key)-m.suffixLength:])}
	place, _ := slices.BinarySearchFunc(m.sorted, added, func(a, b keyRun) int {
		if m.reverse {
			a, b = b, a
		}
		return bytes.Compare(a.suffix, b.suffix)
	})
	m.sorted = slices.Insert(m.sorted, place, added)
	return nil
}
