package watchlist_test

import (
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

var tag = bridgetypes.NewMemoTag("test", 1)

// crowded returns a list of 10,000 made-up heads, each with one output.
func crowded() *watchlist.List {
	list := watchlist.New(tag)
	for id := range uint64(10_000) {
		seed := binary.BigEndian.AppendUint64(nil, id)
		list.Put(&watchlist.Head{
			Bridge:  bridgetypes.Bridge{Id: id + 2},
			Script:  slices.Concat([]byte{txscript.OP_DUP, txscript.OP_HASH160, txscript.OP_DATA_20}, btcutil.Hash160(seed), []byte{txscript.OP_EQUALVERIFY, txscript.OP_CHECKSIG}),
			Outputs: []watchlist.Held{{Output: bridgetypes.Output{BridgeId: id + 2}, Point: wire.OutPoint{Hash: chainhash.HashH(seed)}}},
		})
	}
	return list
}

func TestARealLockAndItsSpendAreFoundAmongManyHeads(t *testing.T) {
	const lockHeight, spendHeight = 1088, 1092
	lines := shareddata.Lines(t, "dogecoin-testnet-blocks-1-4000.txt")
	transactions := func(height uint32) []*wire.MsgTx {
		block, err := nakamoto.DogecoinTestnet.ParseBlock(lines[height-1].Raw)
		require.NoError(t, err)
		return block.Transactions
	}
	locks := transactions(lockHeight)
	index := slices.IndexFunc(locks, func(tx *wire.MsgTx) bool {
		return tx.TxHash().String() == "5f1dbbcaff0340109bc210de1a5b7863116a41a8d1a46df401fa9c470048808b"
	})
	head := &watchlist.Head{Bridge: bridgetypes.Bridge{Id: 1}, Script: locks[index].TxOut[1].PkScript}
	list := crowded()
	list.Put(head)
	lock := watchlist.HeadOutput{OutPoint: wire.OutPoint{Hash: locks[index].TxHash(), Index: 1}, Value: 1000e8, Bridge: &head.Bridge}
	found := list.Scan(locks)
	require.Len(t, found, 2, "another transaction of the block pays the same address")
	require.Equal(t, []watchlist.HeadOutput{lock}, found[1].Paid)

	// The peg has not heard of the lock, so only the earlier scan leads to its spend.
	list.Put(&watchlist.Head{Bridge: head.Bridge, Script: head.Script})
	var spent []watchlist.HeadOutput
	for _, found := range list.Scan(transactions(spendHeight)) {
		spent = append(spent, found.Spent...)
	}
	require.Contains(t, spent, lock)
}

// BenchmarkScan times parsing the real mainnet blocks and scanning them against 10,000 heads, in turns.
func BenchmarkScan(b *testing.B) {
	for network, files := range map[*nakamoto.Network][]string{
		nakamoto.Dogecoin: {"dogecoin-mainnet-blocks-0-371336.txt", "dogecoin-mainnet-blocks-371337-5322720.txt"},
		nakamoto.Bitcoin:  {"bitcoin-mainnet-blocks-413567-413567.txt", "bitcoin-mainnet-blocks-951658-951658.txt"},
	} {
		b.Run(network.Name(), func(b *testing.B) {
			lines, list := slices.Concat(shareddata.Lines(b, files[0]), shareddata.Lines(b, files[1])), crowded()
			var parsing, scanning time.Duration
			for b.Loop() {
				for _, line := range lines {
					start := time.Now()
					block, err := network.ParseBlock(line.Raw)
					parsed := time.Now()
					if err != nil || list.Scan(block.Transactions) != nil {
						b.Fatalf("block %d: a made-up head was paid, or: %v", line.Height, err)
					}
					parsing, scanning = parsing+parsed.Sub(start), scanning+time.Since(parsed)
				}
			}
			b.ReportMetric(float64(scanning)/float64(parsing), "scan/parse")
		})
	}
}
