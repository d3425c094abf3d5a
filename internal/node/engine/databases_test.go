package engine

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/stretchr/testify/require"
)

// LevelDB writes a batch that is larger than its 4 MiB buffer as a transaction, which Close may catch half open.
func TestTheIndexClosesWhileLargeBatchesAreWritten(t *testing.T) {
	t.Parallel()
	large := make([]byte, 5<<20)
	for round := range 20 {
		e := &Engine{stop: func() {}}
		db, err := e.openDatabase(&cmtcfg.DBContext{ID: "tx_index", Config: cmtcfg.DefaultConfig().SetRoot(t.TempDir())})
		require.NoError(t, err)
		write := func(value []byte) error {
			batch := db.NewBatch()
			return errors.Join(batch.Set(fmt.Append(nil, len(value)), value), batch.WriteSync())
		}
		var indexer sync.WaitGroup
		indexer.Go(func() {
			for open := true; open; {
				open = errors.Join(write(large[:1<<20]), write(large)) == nil
			}
		})
		time.Sleep(time.Duration(round) * time.Millisecond)

		stopped := make(chan error)
		go func() { stopped <- e.Stop() }()
		select {
		case err := <-stopped:
			require.NoError(t, err)
		case <-time.After(time.Minute):
			t.Fatal("the database never closed")
		}
		indexer.Wait()
	}
}
