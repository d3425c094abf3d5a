package regtest_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/journal"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
)

const serveDirVariable = "REGTEST_TEST_SERVE_DIR"

// TestMain doubles as a node in a process of its own, for a test to kill.
func TestMain(m *testing.M) {
	dir := os.Getenv(serveDirVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	node, err := regtest.Open(regtest.Options{Dir: dir})
	if err != nil {
		panic(err)
	}
	server, err := regtest.Serve(node, regtest.ServerOptions{})
	if err != nil {
		panic(err)
	}
	fmt.Println(server.URL())
	_, _ = io.Copy(io.Discard, os.Stdin) // ends with the parent at the latest
}

func startProcess(t *testing.T, dir string) (client *rpc.Client, kill func()) {
	process := exec.CommandContext(t.Context(), os.Args[0])
	process.Env = append(os.Environ(), serveDirVariable+"="+dir)
	process.Stderr = os.Stderr
	_, err := process.StdinPipe()
	require.NoError(t, err)
	output, err := process.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, process.Start())
	url, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(t, err)
	client, err = rpc.New(rpc.Config{URL: strings.TrimSpace(url), CookieFile: filepath.Join(dir, ".cookie"), Network: network})
	require.NoError(t, err)
	return client, func() {
		require.NoError(t, process.Process.Kill())
		require.Error(t, process.Wait())
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAKilledNodeKeepsAllThatItAcknowledged(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	client, kill := startProcess(t, dir)
	own, watched := must(client.NewAddress(ctx)), regtesttest.NewKey(t).Address(network)
	must(client.GenerateToAddress(ctx, 30, own, false))
	require.NoError(t, client.ImportAddress(ctx, watched, false))
	mined := must(client.GenerateToAddress(ctx, 40, own, true))
	require.NoError(t, rpctest.InvalidateBlock(ctx, client, mined[35]))
	require.NoError(t, rpctest.ReconsiderBlock(ctx, client, mined[35]))
	must(client.SendToAddress(ctx, watched, 5*doge))
	orphan := must(client.GenerateToAddress(ctx, 1, own, true))[0]
	require.NoError(t, rpctest.InvalidateBlock(ctx, client, orphan))
	must(client.SendWithMemo(ctx, watched, 7*doge, []byte("memo")))
	snapshot := func(c *rpc.Client) []any {
		return []any{
			must(c.ChainInfo(ctx)), must(c.Mempool(ctx)), must(c.Balance(ctx)),
			must(c.ListUnspent(ctx, 0)), must(c.HeaderInfo(ctx, orphan)),
		}
	}
	before := snapshot(client)
	require.Len(t, before[1], 2)

	_, err := regtest.Open(regtest.Options{Dir: dir})
	require.ErrorIs(t, err, journal.ErrLocked)
	kill()

	client, kill = startProcess(t, dir)
	defer kill()
	require.Equal(t, before, snapshot(client))
	require.NotEqual(t, own, must(client.NewAddress(ctx)))
	must(client.SendToAddress(ctx, watched, doge))
	must(client.GenerateToAddress(ctx, 1, own, true))
	require.Len(t, must(client.ListUnspent(ctx, 1, watched)), 3)
}

func TestATornWriteCostsOnlyTheLastBlock(t *testing.T) {
	options := regtest.Options{Dir: t.TempDir()}
	f := newFixture(t, options)
	pending := f.send(f.spend(f.coin()))
	tip := f.Node.Tip()
	f.Mine(t, 1)
	require.NoError(t, f.Server.Close())
	require.NoError(t, f.Node.Close())
	_, err := f.Node.Mine(1)
	require.ErrorIs(t, err, regtest.ErrClosed)

	path := filepath.Join(options.Dir, "journal")
	require.NoError(t, os.Truncate(path, must(os.Stat(path)).Size()-10))
	f.Network = regtesttest.Start(t, options)
	require.Equal(t, tip, f.Node.Tip())
	f.requireMempool(pending)

	f.Mine(t, 2)
	tip = f.Node.Tip()
	require.NoError(t, f.Node.Close())
	options.Clock = func() time.Time { return time.Now().Add(-24 * time.Hour) }
	require.Equal(t, tip, regtesttest.Open(t, options).Tip(), "even with the clock set back")
}
