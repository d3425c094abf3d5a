package node_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/bloom"
	cmtdb "github.com/cometbft/cometbft-db"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// BenchmarkDisk reports by how many bytes each database grows, for an empty block and for a transaction.
func BenchmarkDisk(b *testing.B) {
	const warmUp, emptyBlocks, sends = 200, 600, 2000
	for name, settings := range map[string]map[string]map[string]string{
		"archive": {"app.toml": {`pruning = .*`: `pruning = "nothing"`}},
		"pruned": {
			"app.toml":    {`pruning = .*`: `pruning = "everything"`, `min-retain-blocks = .*`: `min-retain-blocks = 20`},
			"config.toml": {`indexer = .*`: `indexer = "null"`},
			// The ages of evidence and of x/staking's headers are shortened, so that a short run outlasts them.
			"genesis.json": {
				`"max_age_num_blocks": "\d+"`: `"max_age_num_blocks": "20"`,
				`"max_age_duration": "\d+"`:   `"max_age_duration": "1"`,
				`"historical_entries": \d+`:   `"historical_entries": 20`,
			},
		},
	} {
		b.Run(name, func(b *testing.B) {
			home, config := b.TempDir(), solo()
			config.BlockTime = time.Millisecond
			config.Accounts[0].Coins, config.Bonded = testapp.Stake(2e12), testapp.Stake(1e11)[0].Amount
			require.NoError(b, node.InitSolo(home, config))
			for file, changes := range settings {
				editConfig(b, filepath.Join(home, "config", file), changes)
			}
			first := growChain(b, home, func(running *node.Node) { awaitHeight(b, running, warmUp) })
			idle := growChain(b, home, func(running *node.Node) { awaitHeight(b, running, first.height+emptyBlocks) })
			busy := growChain(b, home, func(running *node.Node) { payNewAccounts(b, running, sends) })
			for db := range busy.bytes {
				perBlock := (idle.bytes[db] - first.bytes[db]) / float64(idle.height-first.height)
				b.ReportMetric(perBlock, db+"-B/block")
				b.ReportMetric((busy.bytes[db]-idle.bytes[db]-perBlock*float64(busy.height-idle.height))/sends, db+"-B/tx")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

func editConfig(b *testing.B, path string, changes map[string]string) {
	content, err := os.ReadFile(path)
	require.NoError(b, err)
	for pattern, replacement := range changes {
		setting := regexp.MustCompile(`(?m)^ *` + pattern)
		require.True(b, setting.Match(content), "%s has no %s", path, pattern)
		content = setting.ReplaceAllLiteral(content, []byte(replacement))
	}
	require.NoError(b, os.WriteFile(path, content, 0o600))
}

func awaitHeight(b *testing.B, running *node.Node, height int64) int64 {
	for ; ; time.Sleep(20 * time.Millisecond) {
		info, err := running.Client().Client.ABCIInfo(b.Context())
		require.NoError(b, err)
		if info.Response.LastBlockHeight >= height {
			return info.Response.LastBlockHeight
		}
	}
}

// payNewAccounts returns once the sends have run, and a pruned node has dropped their blocks.
func payNewAccounts(b *testing.B, running *node.Node, count int) {
	conn := running.Client()
	key, err := conn.Keyring.Key("alice")
	require.NoError(b, err)
	alice, err := key.GetAddress()
	require.NoError(b, err)
	factory, err := clienttx.Factory{}.WithChainID(conn.ChainID).WithKeybase(conn.Keyring).WithTxConfig(conn.TxConfig).
		WithAccountRetriever(conn.AccountRetriever).WithGas(200_000).WithFees("5000ustake").Prepare(conn.WithFromAddress(alice))
	require.NoError(b, err)
	for i := range count {
		builder, err := factory.BuildUnsignedTx(banktypes.NewMsgSend(alice, testapp.NewAccount(fmt.Sprint(i)).Address, testapp.Stake(7)))
		require.NoError(b, err)
		require.NoError(b, clienttx.Sign(b.Context(), factory, "alice", builder, true))
		encoded, err := conn.TxConfig.TxEncoder()(builder.GetTx())
		require.NoError(b, err)
		res, err := conn.BroadcastTx(encoded)
		require.NoError(b, err)
		require.Zero(b, res.Code, res.RawLog)
		factory = factory.WithSequence(factory.Sequence() + 1)
	}
	awaitHeight(b, running, awaitHeight(b, running, 0)+50)
	_, sequence, err := conn.AccountRetriever.GetAccountNumberSequence(conn, alice)
	require.NoError(b, err)
	require.Equal(b, factory.Sequence(), sequence)
}

type chainSize struct {
	height int64
	bytes  map[string]float64
}

// growChain runs the node during work, and then measures its databases, fully compacted.
func growChain(b *testing.B, home string, work func(*node.Node)) chainSize {
	running, err := node.Start(b.Context(), home, node.Options{})
	require.NoError(b, err)
	work(running)
	size, data := chainSize{awaitHeight(b, running, 0), map[string]float64{}}, filepath.Join(home, "data")
	require.NoError(b, running.Stop())

	state, err := pebble.Open(filepath.Join(data, "application.db"), &pebble.Options{
		Levels: []pebble.LevelOptions{{FilterPolicy: bloom.FilterPolicy(10)}},
	})
	require.NoError(b, err)
	require.NoError(b, state.Compact([]byte{0}, []byte{0xff}, false))
	require.NoError(b, state.Close())
	size.bytes["application"] = tableBytes(b, filepath.Join(data, "application.db"), "*.sst")
	for _, name := range []string{"blockstore", "state", "tx_index"} {
		size.bytes[name] = compactedLevelBytes(b, data, name)
	}
	return size
}

// compactedLevelBytes measures a copy of the live records, so that no deleted ones are counted.
func compactedLevelBytes(b *testing.B, dir, name string) float64 {
	db, err := cmtdb.NewGoLevelDB(name, dir)
	require.NoError(b, err)
	scratch := b.TempDir()
	fresh, err := cmtdb.NewGoLevelDB(name, scratch)
	require.NoError(b, err)
	records, err := db.Iterator(nil, nil)
	require.NoError(b, err)
	for ; records.Valid(); records.Next() {
		require.NoError(b, fresh.Set(records.Key(), records.Value()))
	}
	require.NoError(b, errors.Join(records.Error(), records.Close(), db.Close(), fresh.Compact(nil, nil), fresh.Close()))
	return tableBytes(b, filepath.Join(scratch, name+".db"), "*.ldb")
}

func tableBytes(b *testing.B, dir, pattern string) (total float64) {
	tables, err := fs.Glob(os.DirFS(dir), pattern)
	require.NoError(b, err)
	for _, table := range tables {
		info, err := os.Stat(filepath.Join(dir, table))
		require.NoError(b, err)
		total += float64(info.Size())
	}
	return total
}
