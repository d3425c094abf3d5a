package modkit

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"cosmossdk.io/collections"
	"github.com/cosmos/cosmos-sdk/types/query"
)

// A miss is a record that has some of the wanted tags but not all. One page may skip missesPerPage of them, and
// missesPerMatch more for each record that has every tag.
const (
	missesPerPage  = 500
	missesPerMatch = 4
)

type tagKey = collections.Pair[string, uint64]

// TagIndex finds numbered records by the values of their fields. A tag is a field together with a value.
type TagIndex struct{ entries collections.KeySet[tagKey] }

// NewTagIndex adds an index to a schema.
func NewTagIndex(schema *collections.SchemaBuilder, prefix collections.Prefix, name string) TagIndex {
	return TagIndex{collections.NewKeySet(schema, prefix, name, collections.PairKeyCodec(collections.StringKey, collections.Uint64Key))}
}

// Tag returns a field's tag. A zero value has none, so that an empty filter matches every record. The value must
// not contain a zero byte.
func Tag[V comparable](field string, value V) []string {
	if value == *new(V) {
		return nil
	}
	return []string{fmt.Sprint(field, "=", value)}
}

// Update changes a record's tags. It writes only those that differ.
func (index TagIndex) Update(ctx context.Context, number uint64, before, after []string) (err error) {
	for _, tag := range before {
		if !slices.Contains(after, tag) {
			err = errors.Join(err, index.entries.Remove(ctx, collections.Join(tag, number)))
		}
	}
	for _, tag := range after {
		if !slices.Contains(before, tag) {
			err = errors.Join(err, index.entries.Set(ctx, collections.Join(tag, number)))
		}
	}
	return err
}

// Each visits every record with a tag. Its work has no bound, so it is for audits only.
func (index TagIndex) Each(ctx context.Context, tag string, visit func(number uint64) error) error {
	return index.entries.Walk(ctx, collections.NewPrefixedPairRange[string, uint64](tag), func(entry tagKey) (bool, error) {
		return false, visit(entry.K2())
	})
}

// cursor goes through the numbers of the records with a tag.
func (index TagIndex) cursor(ctx context.Context, tag string, reverse bool) *cursor[tagKey, collections.NoValue] {
	entries := collections.Map[tagKey, collections.NoValue](index.entries)
	return &cursor[tagKey, collections.NoValue]{
		reverse:  reverse,
		numberOf: tagKey.K2,
		open: func(from uint64) (collections.Iterator[tagKey, collections.NoValue], error) {
			within := collections.NewPrefixedPairRange[string, uint64](tag)
			if reverse {
				return entries.Iterate(ctx, within.EndInclusive(from).Descending())
			}
			return entries.Iterate(ctx, within.StartInclusive(from))
		},
	}
}

// ListTagged returns a page of the records that have all the tags.
//
// It asks each tag in turn for its next record and skips ahead to that, so the work depends on the rarest tag. If
// every tag is common but few records have them all, the page ends early, with a key from which to continue.
func ListTagged[V any](
	ctx context.Context, records collections.Map[uint64, V], index TagIndex, tags []string, req *query.PageRequest,
) ([]V, *query.PageResponse, error) {
	if len(tags) == 0 {
		return List(ctx, records, req, AsStored[uint64, V])
	}
	p, err := newPager(req)
	if err != nil {
		return nil, nil, err
	}
	at, err := p.firstNumber()
	if err != nil {
		return nil, nil, err
	}
	stored := recordCursor(ctx, records, p.Reverse)
	defer stored.close()
	tagged := make([]*cursor[tagKey, collections.NoValue], len(tags))
	for i, tag := range tags {
		tagged[i] = index.cursor(ctx, tag, p.Reverse)
		defer tagged[i].close()
	}
	var page []V
	for turn, agreed, misses := 0, 0, uint64(0); ; turn++ {
		next, found, err := tagged[turn%len(tags)].seek(at)
		if err != nil || !found {
			return page, p.finish(), err
		}
		if next != at && agreed > 0 {
			agreed, misses = 0, misses+1
		}
		at, agreed = next, agreed+1
		if misses > missesPerPage+missesPerMatch*p.seen {
			return page, &p.res, p.stopAt(at)
		}
		if agreed < len(tags) {
			continue
		}
		show, more := p.next(numberKey(at))
		if !more {
			return page, &p.res, nil
		}
		if show {
			record, err := stored.get(at)
			if err != nil {
				return nil, nil, err
			}
			page = append(page, record)
		}
		// Records are numbered from 1, so neither step wraps round.
		agreed = 0
		if p.Reverse {
			at--
		} else {
			at++
		}
	}
}

func numberKey(number uint64) []byte { return binary.BigEndian.AppendUint64(nil, number) }

func (p *pager) firstNumber() (uint64, error) {
	switch {
	case len(p.Key) == len(numberKey(0)):
		return binary.BigEndian.Uint64(p.Key), nil
	case len(p.Key) > 0:
		return 0, errBadPageKey
	case p.Reverse:
		return math.MaxUint64, nil
	}
	return 0, nil
}

// stopAt ends a page early. A client that pages by offset would not notice the missing records, so it gets an
// error.
func (p *pager) stopAt(number uint64) error {
	if p.Offset > 0 && p.seen < p.Offset+p.Limit {
		return BadField("pagination.offset", errors.New("too few records match these filters to reach the offset: page by key"))
	}
	if p.res.NextKey == nil {
		p.res.NextKey = numberKey(number)
	}
	return nil
}
