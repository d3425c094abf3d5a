package engine

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"

	cmtdb "github.com/cometbft/cometbft-db"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/libs/pubsub/query"
	"github.com/cometbft/cometbft/rpc/core"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/cometbft/cometbft/state/txindex/kv"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/stretchr/testify/require"
)

type countedReads struct {
	cmtdb.DB
	reads int
}

func (db *countedReads) Get(key []byte) ([]byte, error) {
	db.reads++
	return db.DB.Get(key)
}

// indexed returns an engine that can only search these transactions.
func indexed(t *testing.T, txs ...*abci.TxResult) (*Engine, *countedReads) {
	t.Helper()
	db := &countedReads{DB: cmtdb.NewMemDB()}
	index := kv.NewTxIndex(db)
	for _, tx := range txs {
		require.NoError(t, index.Index(tx))
	}
	return &Engine{index: db, env: &core.Environment{TxIndexer: index, Logger: cmtlog.NewNopLogger()}}, db
}

func withEvents(height int64, index uint32, events, size int) *abci.TxResult {
	event := abci.Event{Type: "pay", Attributes: []abci.EventAttribute{{Key: "to", Value: "bob", Index: true}}}
	return &abci.TxResult{
		Height: height, Index: index, Tx: fmt.Append(make([]byte, size), height, index),
		Result: abci.ExecTxResult{Events: slices.Repeat([]abci.Event{event}, events)},
	}
}

func TestASearchGivesCometBFTsResultsAndReadsATransactionAtMostTwice(t *testing.T) {
	e, db := indexed(t, withEvents(1, 0, 50, 0), withEvents(1, 1, 50, 0), withEvents(300, 0, 50, 0), withEvents(2, 0, 0, 0))
	byHash := fmt.Sprintf("tx.hash='%X'", cmttypes.Tx(withEvents(1, 1, 0, 0).Tx).Hash())
	for search, total := range map[string]int{"pay.to='bob'": 3, "pay.to CONTAINS 'o' AND tx.height>1": 1, "tx.height<3": 3, byHash: 1, "tx.hash='00'": 0} {
		for _, order := range []string{"asc", "desc"} {
			want, err := e.env.TxSearch(&rpctypes.Context{}, search, false, nil, new(2), order)
			require.NoError(t, err)
			db.reads = 0
			got, err := e.searchTxs(&rpctypes.Context{}, search, false, nil, new(2), order)
			require.NoError(t, err)
			require.Equal(t, want, got, search)
			require.Equal(t, total, got.TotalCount, search)
			require.Equal(t, max(total, 1)+len(got.Txs), db.reads, search)
		}
	}
}

func TestAPageOfLargeTransactionsIsRefusedUnlessItHasOne(t *testing.T) {
	e, _ := indexed(t, withEvents(1, 0, 1, maxPageBytes), withEvents(2, 0, 1, 0))
	_, err := e.searchTxs(&rpctypes.Context{}, "pay.to='bob'", false, nil, nil, "")
	require.ErrorIs(t, err, errLargePage)
	found, err := e.searchTxs(&rpctypes.Context{}, "pay.to='bob'", false, nil, new(1), "")
	require.NoError(t, err)
	require.Len(t, found.Txs, 1)
}

func TestASearchStopsAtTooManyMatches(t *testing.T) {
	_, db := indexed(t, withEvents(1, 0, 5, 0), withEvents(2, 0, 50, 0))
	for search, exceeds := range map[string]bool{"pay.to='bob' AND tx.height<2": false, "pay.to='bob'": true} {
		index := &countedIndex{DB: db, matches: maxMatches - 5}
		_, err := kv.NewTxIndex(index).Search(t.Context(), query.MustCompile(search))
		require.NoError(t, err)
		require.Equal(t, exceeds, index.exceeded(), search)
		require.LessOrEqual(t, index.matches, maxMatches+1)
	}
}

// stuckQuery takes as long to match as the test likes.
type stuckQuery chan struct{}

func (q stuckQuery) String() string { return "stuck" }

func (q stuckQuery) Matches(map[string][]string) (bool, error) {
	<-q
	return false, nil
}

func TestASlowSubscriptionHoldsUpNoEventOfConsensus(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, stuck := cmttypes.NewEventBus(), make(stuckQuery)
		require.NoError(t, source.Start())
		defer source.Stop() //nolint:errcheck // the test is over
		relay, err := forwardEvents(source, 5, cmtlog.NewNopLogger())
		require.NoError(t, err)
		slow, err := relay.clients.Load().Subscribe(t.Context(), "slow", stuck)
		require.NoError(t, err)
		for range 20 {
			require.NoError(t, source.PublishEventTx(cmttypes.EventDataTx{}))
		}
		close(stuck)
		<-slow.Canceled()

		later, err := relay.clients.Load().Subscribe(t.Context(), "later", cmttypes.EventQueryVote)
		require.NoError(t, err)
		require.NoError(t, source.PublishEventVote(cmttypes.EventDataVote{}))
		require.IsType(t, cmttypes.EventDataVote{}, (<-later.Out()).Data())
	})
}
