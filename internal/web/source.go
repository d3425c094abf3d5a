package web

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/expirable"
	"golang.org/x/sync/singleflight"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// sourcePatience is the longest that a visitor waits for one use of the source node.
	sourcePatience = 4 * time.Second
	// recheckAfter is when a checkpoint that the source node could not judge is tried again.
	recheckAfter = time.Minute
	// maxLookouts bounds the crossings and withdrawals that are watched on the source node at once. Each
	// is dropped once nobody has asked for it for lookoutLife.
	maxLookouts = 64
	lookoutLife = 5 * time.Minute
)

// sourceWatch is what all visitors share of the source node.
type sourceWatch struct {
	connect  guide.Source
	checking singleflight.Group
	unjudged *expirable.LRU[uint64, guide.CheckpointCheck]
	// verdicts holds each check that gave one, by relay. A checkpoint never changes.
	verdicts sync.Map

	mu       sync.Mutex
	lookouts *expirable.LRU[string, *sharedLookout]
}

type sharedLookout struct {
	sync.Mutex
	*guide.Lookout
}

func newSourceWatch(connect guide.Source) *sourceWatch {
	return &sourceWatch{
		connect:  connect,
		unjudged: expirable.NewLRU[uint64, guide.CheckpointCheck](maxListed, nil, recheckAfter),
		lookouts: expirable.NewLRU[string, *sharedLookout](maxLookouts, nil, lookoutLife),
	}
}

// check gives no reason for what it could not check, as that would name the source node.
func (w *sourceWatch) check(ctx context.Context, relay relaytypes.RelayStatus) guide.CheckpointCheck {
	if verdict, ok := w.verdicts.Load(relay.Id); ok {
		return verdict.(guide.CheckpointCheck)
	}
	if check, ok := w.unjudged.Get(relay.Id); ok {
		return check
	}
	check, _, _ := w.checking.Do(fmt.Sprint(relay.Id), func() (any, error) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), sourcePatience)
		defer cancel()
		check := w.connect.Check(ctx, relay)
		if check.Result == guide.Unchecked {
			check.Reason = ""
			w.unjudged.Add(relay.Id, check)
		} else {
			w.verdicts.Store(relay.Id, check)
		}
		return check, nil
	})
	return check.(guide.CheckpointCheck)
}

// look returns the payments that a lookout has found, and whether it is up to date. It starts the
// lookout if none has that key and there is room.
func (w *sourceWatch) look(
	ctx context.Context, m guide.Market, key string, start func(*rpc.Client) (*guide.Lookout, error),
) (seen []guide.Sighting, current bool) {
	node := w.check(ctx, m.Relay).Node
	if node == nil {
		return nil, false
	}
	lookout := w.claim(key)
	if lookout == nil {
		return nil, false
	}
	ctx, cancel := context.WithTimeout(ctx, sourcePatience)
	defer cancel()
	lookout.Lock()
	defer lookout.Unlock()
	var err error
	if lookout.Lookout == nil {
		if lookout.Lookout, err = start(node); err != nil {
			return nil, false
		}
	}
	seen, err = lookout.Look(ctx)
	return seen, err == nil && lookout.SeesMempool()
}

// claim never evicts a lookout: in a crowd, each would start over before it had found anything.
func (w *sourceWatch) claim(key string) *sharedLookout {
	w.mu.Lock()
	defer w.mu.Unlock()
	lookout, known := w.lookouts.Get(key)
	if !known {
		if w.lookouts.Len() >= maxLookouts {
			return nil
		}
		lookout = &sharedLookout{}
	}
	w.lookouts.Add(key, lookout)
	return lookout
}
