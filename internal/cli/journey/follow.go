package journey

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
)

const (
	minPoll, maxPoll = 250 * time.Millisecond, 10 * time.Second
	// heartbeat is how often progress is shown when only the clock has moved.
	heartbeat = 5 * time.Minute
)

// poll calls read until it is done. An error from read means that the node is unreachable. That loses
// nothing, so poll keeps trying until the user leaves.
func (j *journey) poll(ctx context.Context, pause time.Duration, read func() (done bool, err error)) error {
	for down := false; ; {
		done, err := read()
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil && !down:
			if err := j.warn(fmt.Sprintf("The chain does not answer (%s). That loses nothing; still trying.", j.Explain(err))); err != nil {
				return err
			}
		case err == nil && down:
			j.printText("The chain answers again.")
		}
		down = err != nil
		if done && !down {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// progress says where a crossing or a burn stands.
type progress struct {
	// value is its JSON form.
	value any
	// more holds the JSON forms of a split crossing's other parts.
	more []any
	// lines hold nothing that changes with the clock alone, so that a change in them is worth showing.
	lines []string
	// due is the next deadline.
	due   time.Time
	ended bool
}

// follow shows each change in what read returns, until that has ended or, under --no-wait, once. It
// keeps the peg's relay up to date, and warns of whatever has become unsafe.
func (j *journey) follow(ctx context.Context, p *guide.PegInfo, read func() (progress, error)) error {
	if j.noWait {
		j.printText("", *j.leaveMessage.Load())
		return nil
	}
	j.printText("", "Following it. Ctrl-C leaves safely, and says how to come back.")
	var (
		shown    []string
		shownAt  time.Time
		printErr error
	)
	warned := len(p.Warnings())
	err := j.poll(ctx, min(max(p.Relay.Params.BlockInterval/4, minPoll), maxPoll), func() (bool, error) {
		if err := p.RefreshRelay(ctx); err != nil {
			return false, err
		}
		now, err := read()
		if err != nil || now.ended {
			return now.ended, err
		}
		// Warnings are compared by their number, because the text of some changes with the clock.
		warnings := p.Warnings()
		if len(warnings) > warned {
			printErr = j.warn(warnings...)
		}
		warned = len(warnings)
		if printErr == nil && (!slices.Equal(now.lines, shown) || time.Since(shownAt) > heartbeat) {
			shown, shownAt = now.lines, time.Now()
			printErr = j.emit("progress", now.value, progressLines(*p, now)...)
			for _, part := range now.more {
				printErr = cmp.Or(printErr, j.emit("progress", part))
			}
		}
		return printErr != nil, nil
	})
	if err != nil {
		return err
	}
	return printErr
}

func progressLines(p guide.PegInfo, now progress) []string {
	left := "past the deadline"
	if d := now.due.Sub(p.Now()).Round(time.Second); d > 0 {
		left = display.Duration(d) + " left"
	}
	heading := fmt.Sprintf("%s  %s; the relay is at block %d, %s behind", p.Now().UTC().Format(time.TimeOnly), left, p.Relay.Tip.Height, display.Duration(p.Lag()))
	return append([]string{heading}, indent(now.lines)...)
}
