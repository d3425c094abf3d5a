//go:build e2e

package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// loggedBytes is how much of the end of a command's output a failed test shows.
const loggedBytes = 32 << 10

// terminal is a command that is still running, with somebody at its keyboard.
type terminal struct {
	*user
	process  *exec.Cmd
	keyboard io.Writer
	exited   chan struct{}
	// stdout and stderr are the names of the files that take them.
	stdout, stderr string
}

func (u *user) openTerminal(format string, args ...any) *terminal {
	u.t.Helper()
	return u.openProgram(u.binary(), fmt.Sprintf(format, args...))
}

func (u *user) openProgram(program, line string) *terminal {
	u.t.Helper()
	term := &terminal{user: u, exited: make(chan struct{})}
	term.process = u.command(u.t.Context(), program, strings.Fields(line)...)
	stdout, err := os.CreateTemp(u.dir, "stdout")
	require.NoError(u.t, err)
	defer stdout.Close()
	stderr, err := os.CreateTemp(u.dir, "stderr")
	require.NoError(u.t, err)
	defer stderr.Close()
	term.stdout, term.stderr = filepath.Base(stdout.Name()), filepath.Base(stderr.Name())
	term.process.Stdout, term.process.Stderr, term.process.SysProcAttr = stdout, stderr, realnode.EndWithParent()
	term.keyboard, err = term.process.StdinPipe()
	require.NoError(u.t, err)
	require.NoError(u.t, term.process.Start())
	go func() {
		_ = term.process.Wait() // end checks the exit code
		close(term.exited)
	}()
	u.t.Cleanup(func() {
		<-term.exited // the test's context has ended it
		if screen := term.screen(); u.t.Failed() {
			u.t.Logf("%s\n%s", term.process.Args[1:], screen[max(len(screen)-loggedBytes, 0):])
		}
	})
	return term
}

func (term *terminal) screen() string { return term.read(term.stderr) + term.read(term.stdout) }

func (term *terminal) isOver() bool {
	select {
	case <-term.exited:
		return true
	default:
		return false
	}
}

// shows waits until the command has printed the text.
func (term *terminal) shows(text string) *terminal {
	term.t.Helper()
	term.await("the command to print "+text, func() bool {
		over := term.isOver()
		shown := strings.Contains(term.screen(), text)
		require.True(term.t, shown || !over, "the command ended without printing %q", text)
		return shown
	})
	return term
}

func (term *terminal) answer(text string) *terminal {
	_, _ = fmt.Fprintln(term.keyboard, text) // it may have ended without asking
	return term
}

func (term *terminal) interrupt() *terminal {
	term.t.Helper()
	require.NoError(term.t, term.process.Process.Signal(os.Interrupt))
	return term
}

// end waits for the exit status, and returns all that was printed.
func (term *terminal) end(status int) string {
	term.t.Helper()
	term.await("the command to end", term.isOver)
	require.Equal(term.t, status, term.process.ProcessState.ExitCode(), term.screen())
	return term.screen()
}

// events returns the last JSON line of each kind. Standard output must hold nothing else.
func (term *terminal) events() document {
	term.t.Helper()
	events := map[string]any{}
	for line := range strings.Lines(term.read(term.stdout)) {
		event := term.parse(line)
		events[event.text("event")] = event.value
	}
	return document{events}
}

// flakyLink stands between a command and the devnet's RPC. It passes no block, so a command loses
// track of each transaction that it sends, and while it is down it passes nothing.
type flakyLink struct {
	url  string
	down atomic.Bool
}

func (d *devnet) openFlakyLink() *flakyLink {
	target, err := url.Parse(d.rpc)
	require.NoError(d.t, err)
	link, proxy := &flakyLink{}, httputil.NewSingleHostReverseProxy(target)
	proxy.Transport = &http.Transport{DisableKeepAlives: true}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil || link.down.Load() || bytes.Contains(body, []byte(`"method":"block"`)) {
			http.Error(w, "down", http.StatusBadGateway)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		proxy.ServeHTTP(w, r)
	}))
	d.t.Cleanup(server.Close)
	link.url = server.URL
	return link
}

// openStalledLink returns the address of a proxy of the devnet's RPC, through which the node's last block
// seems to be ten minutes old: at once, or only after a transaction has been sent through it.
func (d *devnet) openStalledLink(onlyAfterBroadcast bool) string {
	var stalled atomic.Bool
	stalled.Store(!onlyAfterBroadcast)
	target, err := url.Parse(d.rpc)
	require.NoError(d.t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.Transport = &http.Transport{DisableKeepAlives: true}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		assert.NoError(d.t, err)
		if bytes.Contains(body, []byte("broadcast_tx")) {
			stalled.Store(true)
		}
		if !stalled.Load() || !bytes.Contains(body, []byte(`Query/Relay"`)) {
			r.Body = io.NopCloser(bytes.NewReader(body))
			proxy.ServeHTTP(w, r)
			return
		}
		var request rpctypes.RPCRequest
		assert.NoError(d.t, json.Unmarshal(body, &request))
		relay, err := d.grpc.RelayStatus(r.Context(), 1)
		assert.NoError(d.t, err)
		relay.Now.Time = relay.Now.Time.Add(-10 * time.Minute)
		value, err := (&relaytypes.QueryRelayResponse{Relay: relay}).Marshal()
		assert.NoError(d.t, err)
		result := coretypes.ResultABCIQuery{Response: abci.ResponseQuery{Value: value}}
		assert.NoError(d.t, json.NewEncoder(w).Encode(rpctypes.NewRPCSuccessResponse(request.ID, result)))
	}))
	d.t.Cleanup(server.Close)
	return server.URL
}
