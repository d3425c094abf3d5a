package workqueue_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
)

// requests start in the background, and run until they are told to finish.
type requests struct {
	queue           workqueue.Queue
	started, finish chan string
	ended           chan error
}

func newRequests() *requests {
	return &requests{started: make(chan string, 1000), finish: make(chan string), ended: make(chan error, 1000)}
}

func (r *requests) send(ctx context.Context, client, route string, size int) {
	go func() {
		_, err := workqueue.Do(workqueue.WithClient(ctx, client), &r.queue, route, size, func(context.Context) (string, error) {
			r.started <- client + " " + route
			return <-r.finish, nil
		})
		r.ended <- err
	}()
	synctest.Wait()
}

func TestAFloodTakesOneWorkerAndLeavesTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRequests()
		defer close(r.finish)
		for port := range 100 {
			r.send(t.Context(), fmt.Sprint("flood:", port), "audit", 0)
		}
		require.Equal(t, "flood:0 audit", <-r.started)
		require.Empty(t, r.started)

		for i := 1; i < workqueue.Workers(); i++ {
			r.send(t.Context(), "flood:0", fmt.Sprint("route", i), 0)
			require.Equal(t, fmt.Sprint("flood:0 route", i), <-r.started)
		}
		r.send(t.Context(), "agent:0", "audit", 0)
		require.Empty(t, r.started, "every worker is busy")
		r.finish <- ""
		require.Equal(t, "agent:0 audit", <-r.started, "it goes before the 99 that came earlier")
	})
}

func TestOnlyAClientWithTooMuchWaitingIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRequests()
		defer close(r.finish)
		leaving, leave := context.WithCancel(t.Context())
		r.send(t.Context(), "flood:0", "simulate", 30<<20)
		r.send(leaving, "flood:0", "simulate", 30<<20)
		r.send(t.Context(), "agent:0", "simulate", 30<<20)
		require.Empty(t, r.ended)
		r.send(t.Context(), "flood:0", "simulate", 30<<20)
		require.ErrorIs(t, <-r.ended, workqueue.ErrBusy)

		leave()
		require.ErrorIs(t, <-r.ended, context.Canceled)
		r.send(t.Context(), "flood:0", "simulate", 30<<20)
		require.Empty(t, r.ended, "the request that left made room")
	})
}

func TestARequestWithinARequestDoesNotWaitForItself(t *testing.T) {
	var queue workqueue.Queue
	got, err := workqueue.Do(t.Context(), &queue, "query", 0, func(ctx context.Context) (string, error) {
		return workqueue.Do(ctx, &queue, "query", 0, func(context.Context) (string, error) { return "inner", nil })
	})
	require.NoError(t, err)
	require.Equal(t, "inner", got)
}
