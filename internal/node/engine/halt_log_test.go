package engine

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	cmtnode "github.com/cometbft/cometbft/node"
	"github.com/stretchr/testify/require"
)

// Each line is also looked up in CometBFT's source, so that a release that rewords one is noticed.
func TestOnlyALoggedErrorThatEndsConsensusIsAFailure(t *testing.T) {
	nodeSource, _ := runtime.FuncForPC(reflect.ValueOf(cmtnode.NewNode).Pointer()).FileLine(reflect.ValueOf(cmtnode.NewNode).Pointer())
	fullDisk := &fs.PathError{Op: "write", Path: "wal", Err: syscall.ENOSPC}
	for _, line := range []struct {
		file, message string
		cause         error
		ends          bool
	}{
		{"consensus/state.go", "CONSENSUS FAILURE!!!", errors.New("+2/3 committed an invalid block"), true},
		{"consensus/state.go", "failed writing to WAL", fullDisk, true},
		{"consensus/state.go", "failed writing to WAL", errors.New("msg is too big"), false},
		{"consensus/state.go", "failed signing vote", fullDisk, true},
		{"consensus/state.go", "failed signing vote", errors.New("error signing vote: height regression"), false},
		{"consensus/wal.go", "Periodic WAL flush failed", fullDisk, true},
		{"blocksync/reactor.go", "Error in validation", errors.New("wrong Block.Header.AppHash.  Expected 01, got 02"), true},
		{"blocksync/reactor.go", "Error in validation", errors.New("wrong signature (#0): wrong Block.Header.AppHash"), false},
		{"blocksync/reactor.go", "Peer sent us invalid block", errors.New("wrong Block.Header.AppHash"), false},
		{"node/setup.go", "State sync failed", errors.New("state sync aborted"), true},
		{"node/setup.go", "Failed to bootstrap node with new state", fullDisk, true},
		{"node/setup.go", "Failed to store last seen commit", fullDisk, true},
		{"node/setup.go", "Failed to switch to block sync", errors.New("already stopped"), true},
	} {
		source, err := os.ReadFile(filepath.Join(filepath.Dir(nodeSource), "..", line.file))
		require.NoError(t, err)
		require.True(t, strings.Contains(string(source), ".Error("+strconv.Quote(line.message)), "%s does not log %q", line.file, line.message)
		if failure := loggedFailure(line.message, line.cause); line.ends {
			require.ErrorContains(t, failure, line.cause.Error())
		} else {
			require.NoError(t, failure, line.message)
		}
	}
}
