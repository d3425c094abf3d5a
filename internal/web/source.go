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
	// sourceTimeout is the longest that a visitor waits for one use of the source node.
	sourceTimeout = 4 * time.Second
	// recheckAfter is when a checkpoint that the source node could not judge is tried again.
	recheckAfter = time.Minute
	// maxScanners bounds the crossings and withdrawals that are watched on the source node at once. Each
	// is dropped once nobody has asked for it for scannerLifetime.
	maxScanners     = 64
	scannerLifetime = 5 * time.Minute
)

// sharedSource holds the checks and the scans of the source node that all visitors share.
type sharedSource struct {
	connect   guide.Source
	checking  singleflight.Group
	unchecked *expirable.LRU[uint64, guide.CheckpointCheck]
	// verdicts holds the conclusive checks, by relay. They never expire, since a checkpoint never changes.
	verdicts sync.Map

	mu       sync.Mutex
	scanners *expirable.LRU[string, *sharedScanner]
}

type sharedScanner struct {
	sync.Mutex
	*guide.PaymentScanner
}

func newSharedSource(connect guide.Source) *sharedSource {
	return &sharedSource{
		connect:   connect,
		unchecked: expirable.NewLRU[uint64, guide.CheckpointCheck](maxListed, nil, recheckAfter),
		scanners:  expirable.NewLRU[string, *sharedScanner](maxScanners, nil, scannerLifetime),
	}
}

// check compares a relay's checkpoint with the source node. If it cannot, it drops the reason, which
// would reveal the node's address.
func (w *sharedSource) check(ctx context.Context, relay relaytypes.RelayStatus) guide.CheckpointCheck {
	if verdict, ok := w.verdicts.Load(relay.Id); ok {
		return verdict.(guide.CheckpointCheck)
	}
	if check, ok := w.unchecked.Get(relay.Id); ok {
		return check
	}
	check, _, _ := w.checking.Do(fmt.Sprint(relay.Id), func() (any, error) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), sourceTimeout)
		defer cancel()
		check := w.connect.Check(ctx, relay)
		if check.Result == guide.Unchecked {
			check.Reason = ""
			w.unchecked.Add(relay.Id, check)
		} else {
			w.verdicts.Store(relay.Id, check)
		}
		return check, nil
	})
	return check.(guide.CheckpointCheck)
}

// scanResult holds the payments that a scanner has found.
type scanResult struct {
	seen []guide.Payment
	// current says that no payment is missing. notice may say why one could be.
	current bool
	notice  string
}

// scan runs the scanner with a key. It starts that scanner if there is none yet and there is room.
func (w *sharedSource) scan(
	ctx context.Context, p guide.PegInfo, key string, start func(*rpc.Client) (*guide.PaymentScanner, error),
) scanResult {
	node := w.check(ctx, p.Relay).Node
	if node == nil {
		return scanResult{}
	}
	scanner := w.scannerFor(key)
	if scanner == nil {
		return scanResult{}
	}
	ctx, cancel := context.WithTimeout(ctx, sourceTimeout)
	defer cancel()
	scanner.Lock()
	defer scanner.Unlock()
	var err error
	if scanner.PaymentScanner == nil {
		if scanner.PaymentScanner, err = start(node); err != nil {
			return scanResult{}
		}
	}
	seen, err := scanner.Scan(ctx)
	return scanResult{seen: seen, current: err == nil && scanner.SeesMempool(), notice: scanner.Notice()}
}

// scannerFor returns nil if there is no room. It never evicts a scanner, because under load each would
// then start over before it had found anything.
func (w *sharedSource) scannerFor(key string) *sharedScanner {
	w.mu.Lock()
	defer w.mu.Unlock()
	scanner, known := w.scanners.Get(key)
	if !known {
		if w.scanners.Len() >= maxScanners {
			return nil
		}
		scanner = &sharedScanner{}
	}
	w.scanners.Add(key, scanner)
	return scanner
}
