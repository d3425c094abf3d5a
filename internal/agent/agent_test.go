package agent_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestRunRetriesAndLogsEachFailureOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	down := errors.New("the node is down")
	outcomes := []error{down, down, down, nil, nil}
	var log bytes.Buffer
	agent.Loop{Name: "test", Round: func(context.Context) (err error) {
		if len(outcomes) == 0 {
			cancel()
			return ctx.Err()
		}
		err, outcomes = outcomes[0], outcomes[1:]
		return err
	}}.Run(ctx, time.Millisecond, slog.New(slog.NewTextHandler(&log, nil)))

	lines := strings.Split(strings.TrimSpace(log.String()), "\n")
	require.Len(t, lines, 2)
	require.Contains(t, lines[0], down.Error())
	require.Contains(t, lines[1], "working again")
}

func TestAStateFileThatCannotBeReadSaysWhy(t *testing.T) {
	dir, peg := t.TempDir(), bridgetypes.Peg{MemoTag: []byte{1}}
	file, _, err := agent.OpenState[int](dir, "count", peg)
	require.NoError(t, err)
	require.NoError(t, file.Save(7))
	_, count, err := agent.OpenState[int](dir, "count", peg)
	require.NoError(t, err)
	require.Equal(t, 7, count)

	for content, want := range map[string]string{`{"format":1,"sta`: "is damaged", "": "is damaged", `{"format":2,"state":[]}`: "from a later wowd"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, "count-01.json"), []byte(content), 0o600))
		_, _, err = agent.OpenState[int](dir, "count", peg)
		require.ErrorContains(t, err, want)
	}
}
