package host

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"time"

	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/gofrs/flock"
)

// turnPoll is how often a process asks whether a key's turn has come.
const turnPoll = 50 * time.Millisecond

// turnFile is held by the one process, among those that share a folder, whose turn it is to use a key. It spares
// them a race at every block. Safety does not rest on it: the sequence number keeps all users of a key apart.
type turnFile struct{ lock *flock.Flock }

// TakeTurns makes each routine send wait for those of other processes that name the same folder. waiting is
// called when it must. Call it before the first Send.
func (s *Sender) TakeTurns(dir string, waiting func()) { s.turnDir, s.waiting = dir, waiting }

// awaitTurn returns nil if there is no folder, or none that can be written. An urgent send does not wait: it takes
// the turn only if that is free.
func (s *Sender) awaitTurn(ctx context.Context) (*turnFile, error) {
	if s.turnDir == "" || os.MkdirAll(s.turnDir, 0o700) != nil {
		return nil, nil
	}
	lock := flock.New(filepath.Join(s.turnDir, s.Address()+".lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked && !IsUrgent(ctx) {
		s.waiting()
		locked, _ = lock.TryLockContext(ctx, turnPoll)
	}
	if !locked {
		return nil, ctx.Err()
	}
	return &turnFile{lock}, nil
}

func (t *turnFile) release() {
	if t != nil {
		_ = t.lock.Unlock() // the lock ends with the process anyway
	}
}

func (t *turnFile) lastPath() string { return t.lock.Path() + ".last" }

// noteSent records a transaction that the node has taken.
func (t *turnFile) noteSent(tx cmttypes.Tx) {
	if t != nil {
		_ = os.WriteFile(t.lastPath(), tx.Hash(), 0o600) // without it, the same command twice in a block runs once
	}
}

// isOnlySender reports whether no earlier holder has sent the same bytes. If the node has them all the same, a
// proxy has passed our broadcast on twice.
func (t *turnFile) isOnlySender(tx cmttypes.Tx) bool {
	if t == nil {
		return false
	}
	last, _ := os.ReadFile(t.lastPath()) // there is none before the first transaction
	return !bytes.Equal(last, tx.Hash())
}
