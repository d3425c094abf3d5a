package engine

import (
	"fmt"
	"slices"

	cmtdb "github.com/cometbft/cometbft-db"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/cometbft/cometbft/state"
	blockindex "github.com/cometbft/cometbft/state/indexer/block/kv"
	txindex "github.com/cometbft/cometbft/state/txindex/kv"
	cmttypes "github.com/cometbft/cometbft/types"
	"google.golang.org/protobuf/encoding/protowire"
)

const (
	// maxQueryBytes is CometBFT's limit on the query of a transaction search. We apply it to block searches
	// too.
	maxQueryBytes = 512
	// maxMatches bounds the events that one search holds in memory.
	maxMatches = 500_000
	// maxPageBytes bounds the transactions or blocks of one page, unless it has only one.
	maxPageBytes = 64 << 20
)

var (
	errLongQuery   = fmt.Errorf("a query has at most %d bytes", maxQueryBytes)
	errManyMatches = fmt.Errorf("the search matches more than %d events: narrow it to a range of heights", maxMatches)
	errLargePage   = fmt.Errorf("the page would hold more than %d MiB: ask for fewer results in a page", maxPageBytes>>20)
)

// searchTxs runs CometBFT's search in bounded memory. By itself, that search would decode and keep a whole
// transaction for each matching event. Here it sorts and pages only their positions, and we then read the
// transactions of one page.
func (e *Engine) searchTxs(ctx *rpctypes.Context, query string, prove bool, page, perPage *int, order string) (*coretypes.ResultTxSearch, error) {
	if e.index == nil {
		return e.env.TxSearch(ctx, query, prove, page, perPage, order)
	}
	env, index := *e.env, &countedIndex{DB: e.index}
	env.TxIndexer = txindex.NewTxIndex(positionsOnly{index, map[string][]byte{}})
	env.TxIndexer.SetLogger(env.Logger)
	found, err := env.TxSearch(ctx, query, prove, page, perPage, order)
	if index.exceeded() {
		return nil, errManyMatches
	} else if err != nil {
		return nil, err
	}
	size := 0
	for i, tx := range found.Txs {
		hash := []byte(tx.Tx)
		stored, err := e.env.TxIndexer.Get(hash)
		if err != nil {
			return nil, err
		}
		size += stored.Size()
		if size > maxPageBytes && i > 0 {
			return nil, errLargePage
		}
		tx.Hash, tx.Tx, tx.TxResult = hash, stored.Tx, stored.Result
	}
	return found, nil
}

func (e *Engine) searchBlocks(ctx *rpctypes.Context, query string, page, perPage *int, order string) (*coretypes.ResultBlockSearch, error) {
	if len(query) > maxQueryBytes {
		return nil, errLongQuery
	}
	env, index, blocks := *e.env, &countedIndex{DB: e.index}, &countedBlocks{BlockStore: e.env.BlockStore}
	env.BlockStore = blocks
	if e.index != nil {
		env.BlockIndexer = blockindex.New(cmtdb.NewPrefixDB(index, []byte("block_events")))
		env.BlockIndexer.SetLogger(env.Logger)
	}
	found, err := env.BlockSearch(ctx, query, page, perPage, order)
	switch {
	case index.exceeded():
		return nil, errManyMatches
	case blocks.exceeded:
		return nil, errLargePage
	}
	return found, err
}

// positionsOnly shrinks each stored abci.TxResult to its height and index, with the hash in place of the
// transaction.
type positionsOnly struct {
	cmtdb.DB
	known map[string][]byte
}

func (db positionsOnly) Get(hash []byte) ([]byte, error) {
	const txField = 3 // the height and the index come before it
	if position, known := db.known[string(hash)]; known {
		return position, nil
	}
	stored, err := db.DB.Get(hash)
	if stored == nil || err != nil {
		return nil, err
	}
	end := 0
	for {
		field, _, length := protowire.ConsumeField(stored[end:])
		if length < 0 || field >= txField {
			break
		}
		end += length
	}
	position := protowire.AppendBytes(protowire.AppendTag(slices.Clone(stored[:end]), txField, protowire.BytesType), hash)
	db.known[string(hash)] = position
	return position, nil
}

// countedIndex ends a search that has too many matches. CometBFT reads the value of an entry only if it matches.
type countedIndex struct {
	cmtdb.DB
	matches int
}

func (db *countedIndex) exceeded() bool { return db.matches > maxMatches }

func (db *countedIndex) Iterator(start, end []byte) (cmtdb.Iterator, error) {
	entries, err := db.DB.Iterator(start, end)
	return &countedIterator{Iterator: entries, index: db}, err
}

type countedIterator struct {
	cmtdb.Iterator
	index   *countedIndex
	matched bool
}

func (i *countedIterator) Valid() bool { return !i.index.exceeded() && i.Iterator.Valid() }

func (i *countedIterator) Value() []byte {
	i.matched = true
	return i.Iterator.Value()
}

func (i *countedIterator) Next() {
	if i.matched {
		i.index.matches++
	}
	i.matched = false
	i.Iterator.Next()
}

// countedBlocks stops loading blocks once they exceed maxPageBytes.
type countedBlocks struct {
	state.BlockStore
	bytes    int
	exceeded bool
}

func (s *countedBlocks) LoadBlock(height int64) *cmttypes.Block {
	if meta := s.LoadBlockMeta(height); meta != nil {
		s.exceeded = s.bytes > 0 && s.bytes+meta.BlockSize > maxPageBytes
		s.bytes += meta.BlockSize
	}
	if s.exceeded {
		return nil
	}
	return s.BlockStore.LoadBlock(height)
}
