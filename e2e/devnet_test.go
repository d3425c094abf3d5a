//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// quickConfig has fast blocks, and deadlines that no slow machine can miss.
const quickConfig = `
validators:
  - name: validator
    bonded: 100000000000ustake
    config: {consensus: {timeout_commit: 250ms}}
source: {block_interval: 500ms}
peg: {lock_window: 1h, unlock_window: 1h}
`

// token is what the devnet's bridges mint.
const token = "wow/1/100"

// devnet is a running "wowd devnet", on free ports.
type devnet struct {
	*user
	process *exec.Cmd
	exited  chan struct{}
	// log is the name of the file that takes its output.
	log                string
	rest, rpc, dogeRPC string
	// grpc has clients on a real gRPC connection.
	grpc host.Queries
}

func (u *user) startQuickDevnet() *devnet {
	u.write("config.yml", quickConfig)
	return u.startDevnet()
}

func (u *user) startDevnet() *devnet {
	u.t.Helper()
	log, err := os.CreateTemp(u.dir, "devnet-*.log")
	require.NoError(u.t, err)
	defer log.Close()
	d := &devnet{user: u, exited: make(chan struct{}), log: filepath.Base(log.Name())}
	d.process = u.command(u.t.Context(), u.binary(), "devnet", "--free-ports")
	d.process.Stdout, d.process.Stderr = log, log
	require.NoError(u.t, d.process.Start())
	go func() {
		_ = d.process.Wait() // signal returns the exit code
		close(d.exited)
	}()
	u.t.Cleanup(func() {
		<-d.exited // the test's context has ended it
		if u.t.Failed() {
			u.t.Logf("the devnet's output:\n%s", u.read(d.log))
		}
	})

	d.awaitLog("/wowbridge/relay/v1/relays")
	welcome := u.read(d.log)
	d.rest, d.rpc = u.find(`  REST +(\S+)`, welcome), "http://"+u.find(`  RPC +tcp://(\S+)`, welcome)
	d.dogeRPC = u.find(`Dogecoin RPC +(\S+)`, welcome)
	conn, err := grpc.NewClient(u.find(`  gRPC +(\S+)`, welcome), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy(),
		grpc.WithDefaultCallOptions(grpc.ForceCodec(codec.NewProtoCodec(app.DefaultEncoding().Registry).GRPCCodec())))
	require.NoError(u.t, err)
	u.t.Cleanup(func() { require.NoError(u.t, conn.Close()) })
	d.grpc = host.NewQueries(conn)
	return d
}

func (d *devnet) awaitLog(text string) {
	d.t.Helper()
	d.await("the devnet to print "+text, func() bool {
		require.False(d.t, d.hasExited(), "the devnet has exited")
		return strings.Contains(d.read(d.log), text)
	})
}

func (d *devnet) hasExited() bool {
	select {
	case <-d.exited:
		return true
	default:
		return false
	}
}

// signal ends the devnet and returns its exit code.
func (d *devnet) signal(signal syscall.Signal) int {
	d.t.Helper()
	require.NoError(d.t, d.process.Process.Signal(signal))
	d.await("the devnet to exit", d.hasExited)
	return d.process.ProcessState.ExitCode()
}

// document is decoded JSON.
type document struct{ value any }

func (u *user) parse(text string) (doc document) {
	u.t.Helper()
	require.NoError(u.t, json.Unmarshal([]byte(text), &doc.value), text)
	return doc
}

// at returns the value at a path such as "relays.0.id", or nil. The step "#" counts a list.
func (doc document) at(path string) any {
	value := doc.value
	for step := range strings.SplitSeq(path, ".") {
		object, _ := value.(map[string]any)
		list, isList := value.([]any)
		switch index, err := strconv.Atoi(step); {
		case isList && step == "#":
			value = len(list)
		case err == nil && index < len(list):
			value = list[index]
		default:
			value = object[step]
		}
	}
	return value
}

func (doc document) text(path string) string { return fmt.Sprint(doc.at(path)) }

func (u *user) fetch(url string) (status int, body document) {
	u.t.Helper()
	client := http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}
	res, err := client.Get(url)
	require.NoError(u.t, err)
	defer res.Body.Close()
	raw, err := io.ReadAll(res.Body)
	require.NoError(u.t, err)
	return res.StatusCode, u.parse(string(raw))
}

// get reads a REST route that must answer.
func (d *devnet) get(format string, args ...any) document {
	d.t.Helper()
	path := fmt.Sprintf(format, args...)
	status, body := d.fetch(d.rest + path)
	require.Equal(d.t, http.StatusOK, status, "%s: %v", path, body)
	return body
}

// awaitREST waits until a field of a route has the wanted value.
func (d *devnet) awaitREST(route, path, want string) {
	d.t.Helper()
	d.await(fmt.Sprintf("%s of %s to be %s", path, route, want), func() bool { return d.get("%s", route).text(path) == want })
}

func balanceRoute(address, denom string) string {
	return fmt.Sprintf("/cosmos/bank/v1beta1/balances/%s/by_denom?denom=%s", address, denom)
}

// balance reads over gRPC.
func (d *devnet) balance(address, denom string) int64 {
	d.t.Helper()
	coin, err := d.grpc.Balance(d.t.Context(), address, denom)
	require.NoError(d.t, err)
	return coin.Amount.Int64()
}

func (d *devnet) audit() {
	d.t.Helper()
	d.contains(d.run("query bridge audit"), "balanced: true")
}
