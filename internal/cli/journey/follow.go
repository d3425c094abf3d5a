package journey

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/safety"
)

const (
	minPoll, maxPoll = 250 * time.Millisecond, 10 * time.Second
	// heartbeat is how often progress is shown when only the clock has moved.
	heartbeat = 5 * time.Minute
)

// poll calls look until it is done. A look that fails means that the host is away, which loses
// nothing, so only the user ends that wait.
func (j *journey) poll(ctx context.Context, pause time.Duration, look func() (done bool, err error)) error {
	for away := false; ; {
		done, err := look()
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil && !away:
			if err := j.warn(fmt.Sprintf("The chain does not answer (%s). That loses nothing; still trying.", j.Explain(err))); err != nil {
				return err
			}
		case err == nil && away:
			j.tell("The chain answers again.")
		}
		if away = err != nil; done && !away {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// news is where a crossing or a burn stands.
type news struct {
	// value is its JSON form.
	value any
	// lines hold nothing that changes with the clock alone, so that a change in them is worth showing.
	lines []string
	// due is the deadline that runs at present.
	due   time.Time
	ended bool
}

// follow shows each change in what read returns, until that has ended or, under --no-wait, once. It
// keeps the market's relay fresh, and warns of whatever has become unsafe.
func (j *journey) follow(ctx context.Context, m *guide.Market, read func() (news, error)) error {
	if j.noWait {
		j.tell("", *j.parting.Load())
		return nil
	}
	j.tell("", "Following it. Ctrl-C leaves safely, and says how to come back.")
	var (
		shown    []string
		shownAt  time.Time
		printErr error
	)
	warned := len(m.Warnings())
	err := j.poll(ctx, min(max(m.Relay.Params.BlockInterval/4, minPoll), maxPoll), func() (bool, error) {
		relay, err := j.Chain.RelayStatus(ctx, m.Relay.Id)
		if err != nil {
			return false, err
		}
		m.Relay = relay
		now, err := read()
		if err != nil || now.ended {
			return now.ended, err
		}
		// By count, as the words of some change with the clock.
		warnings := m.Warnings()
		if len(warnings) > warned {
			printErr = j.warn(warnings...)
		}
		warned = len(warnings)
		if printErr == nil && (!slices.Equal(now.lines, shown) || time.Since(shownAt) > heartbeat) {
			shown, shownAt = now.lines, time.Now()
			printErr = j.say("progress", now.value, progressLines(*m, now)...)
		}
		return printErr != nil, nil
	})
	if err != nil {
		return err
	}
	return printErr
}

func progressLines(m guide.Market, n news) []string {
	left := "past the deadline"
	if d := n.due.Sub(m.Now()).Round(time.Second); d > 0 {
		left = safety.Span(d) + " left"
	}
	heading := fmt.Sprintf("%s  %s; the relay is at block %d, %s behind", m.Now().UTC().Format(time.TimeOnly), left, m.Relay.Tip.Height, safety.Span(m.Lag()))
	return append([]string{heading}, indent(n.lines)...)
}
