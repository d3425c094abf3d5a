package realnode

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
)

const (
	waitLimit    = 2 * time.Minute
	pollInterval = 20 * time.Millisecond
	logName      = "output.log"
	loggedLines  = 20
)

type process struct {
	*os.Process
	exited chan struct{}
}

func freePort(tb testing.TB) int {
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	require.NoError(tb, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// start runs the node for the first time, and ends it with the test.
func (n *Node) start(extraArgs []string) {
	n.tb.Helper()
	n.args = append(n.args, extraArgs...)
	client, err := rpc.New(n.Config())
	n.check(err)
	n.Client = client
	n.tb.Cleanup(func() {
		n.end(syscall.SIGKILL)
		if n.tb.Failed() {
			n.tb.Logf("the last output of %s:\n%s", filepath.Base(n.binary), n.logTail())
		}
	})
	n.Launch()
	n.await()
}

// Launch starts a stopped node and returns at once, before it answers.
func (n *Node) Launch() {
	n.tb.Helper()
	require.Nil(n.tb, n.process, "the node is running")
	log, err := os.OpenFile(filepath.Join(n.Dir, logName), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	n.check(err)
	defer log.Close()
	cmd := exec.CommandContext(n.ctx, n.binary, n.args...) //nolint:gosec // whoever runs the tests names the node
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, EndWithParent()
	cmd.Env = append(os.Environ(), "HOME="+n.Dir) // btcd makes a folder there whatever its flags say
	n.check(cmd.Start())
	started := &process{cmd.Process, make(chan struct{})}
	n.process = started
	go func() {
		_ = cmd.Wait() // the log says why it ended
		close(started.exited)
	}()
}

func (n *Node) await() {
	n.tb.Helper()
	for deadline := time.Now().Add(waitLimit); ; {
		err := n.Client.CheckNetwork(n.ctx)
		if err == nil {
			return
		}
		require.True(n.tb, time.Now().Before(deadline), "the node does not answer: %v", err)
		select {
		case <-n.process.exited:
			n.tb.Fatalf("%s exited during start-up", n.binary)
		case <-time.After(pollInterval):
		}
	}
}

// Stop shuts the node down cleanly, if it is running.
func (n *Node) Stop() {
	n.tb.Helper()
	if n.process != nil && n.isBtcd() {
		n.saved = n.blocksAbove(0)
	}
	n.end(syscall.SIGTERM)
}

// Kill ends the running node with no chance to save anything. Restart gives it the blocks that it
// lost, as its peers would.
func (n *Node) Kill() {
	n.tb.Helper()
	n.saved = n.blocksAbove(0)
	n.end(syscall.SIGKILL)
}

// Restart stops the node if it is running, starts it, and waits until it
// answers. Dogecoin Core comes back with a new cookie. btcd comes back with no
// mempool and, as it wipes a regtest chain at each start, is given its blocks
// again: until Restart returns, other clients see it climb from height 0.
func (n *Node) Restart() {
	n.tb.Helper()
	n.Stop()
	n.Launch()
	n.await()
	for _, block := range n.saved {
		n.check(rpctest.SubmitBlock(n.ctx, n.Client, block))
	}
	n.saved = nil
}

func (n *Node) end(signal os.Signal) {
	if n.process == nil {
		return
	}
	_ = n.process.Signal(signal) // it may have ended already
	select {
	case <-n.process.exited:
	case <-time.After(waitLimit):
		n.tb.Errorf("%s did not stop within %s", n.binary, waitLimit)
		_ = n.process.Kill()
		<-n.process.exited
	}
	n.process = nil
	n.Client.Close()
}

// Log returns all that the node has printed.
func (n *Node) Log() string {
	n.tb.Helper()
	log, err := os.ReadFile(filepath.Join(n.Dir, logName))
	n.check(err)
	return string(log)
}

func (n *Node) logTail() string {
	lines := strings.SplitAfter(n.Log(), "\n")
	return strings.Join(lines[max(0, len(lines)-loggedLines):], "")
}
