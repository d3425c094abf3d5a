package relayer_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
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
