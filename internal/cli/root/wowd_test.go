package root_test

import (
	"bytes"
	"encoding/json"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/cli/root"
)

const actAsWowd = "ROOT_TEST_ACT_AS_WOWD"

// TestMain doubles as wowd, so that each command runs in a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv(actAsWowd) != "" {
		os.Exit(root.Run(os.Args[1:]))
	}
	os.Exit(m.Run())
}

// user runs wowd with an empty home directory.
type user struct {
	t   *testing.T
	dir string
	env []string
}

func newUser(t *testing.T) *user {
	t.Parallel()
	dir := t.TempDir()
	// With a cache of its own, each node would derive the generators anew.
	cache, err := os.UserCacheDir()
	require.NoError(t, err)
	return &user{t: t, dir: dir, env: []string{actAsWowd + "=1", "HOME=" + dir, "XDG_CACHE_HOME=" + cache, "WOWD_KEYRING_BACKEND=test"}}
}

// command returns wowd with the words of line, and then the extra arguments.
func (u *user) command(line string, extra ...string) *exec.Cmd {
	cmd := exec.CommandContext(u.t.Context(), os.Args[0], append(strings.Fields(line), extra...)...)
	cmd.Env = u.env
	return cmd
}

func (u *user) try(line string, extra ...string) (stdout, stderr string, err error) {
	var out, errOut bytes.Buffer
	cmd := u.command(line, extra...)
	cmd.Stdout, cmd.Stderr = &out, &errOut
	err = cmd.Run()
	return strings.TrimSpace(out.String()), errOut.String(), err
}

// run returns the standard output of a command that must succeed.
func (u *user) run(line string, extra ...string) string {
	u.t.Helper()
	stdout, stderr, err := u.try(line, extra...)
	require.NoError(u.t, err, "wowd %s: %s", line, stderr)
	return stdout
}

// fail returns the standard error of a command that must fail with one message and no usage.
func (u *user) fail(line string, extra ...string) string {
	u.t.Helper()
	stdout, stderr, err := u.try(line, extra...)
	require.EqualError(u.t, err, "exit status 1", "wowd %s: %s", line, stderr)
	require.Equal(u.t, 1, strings.Count(stderr, "Error:"), stderr)
	require.NotContains(u.t, stdout+stderr, "Usage:")
	return stderr
}

// send broadcasts a transaction and waits until it has succeeded in a block.
func (u *user) send(line string, extra ...string) {
	u.t.Helper()
	var sent struct{ TxHash string }
	require.NoError(u.t, json.Unmarshal([]byte(u.run(line+" --yes --output json", extra...)), &sent))
	require.Contains(u.t, u.await("query tx --output json "+sent.TxHash), `"code":0`)
}

// await repeats a command until it succeeds.
func (u *user) await(line string) string {
	u.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(100 * time.Millisecond) {
		stdout, stderr, err := u.try(line)
		if err == nil {
			return stdout
		}
		require.True(u.t, time.Now().Before(deadline), "wowd %s: %s", line, stderr)
	}
}

// start runs the node on free ports until stop is called, which expects a clean exit.
func (u *user) start() (stop func()) {
	u.t.Helper()
	rpc := "tcp://" + freeAddress(u.t)
	u.env = append(u.env, "WOWD_NODE="+rpc, "WOWD_CONSENSUS_TIMEOUT_COMMIT=200ms")
	var log bytes.Buffer
	node := u.command("start --p2p.laddr tcp://127.0.0.1:0 --api.address tcp://127.0.0.1:0 --grpc.address 127.0.0.1:0 --rpc.laddr " + rpc)
	node.Stderr = &log
	require.NoError(u.t, node.Start())
	u.await("query bank total")
	return func() {
		u.t.Helper()
		require.NoError(u.t, node.Process.Signal(syscall.SIGTERM))
		require.NoError(u.t, node.Wait(), &log)
	}
}

func (u *user) configPath(name string) string { return filepath.Join(u.dir, ".wowd", "config", name) }

func (u *user) readConfig(name string) string {
	u.t.Helper()
	content, err := os.ReadFile(u.configPath(name))
	require.NoError(u.t, err)
	return string(content)
}

func (u *user) writeFile(path, content string) string {
	u.t.Helper()
	require.NoError(u.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}
