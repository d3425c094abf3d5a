// Package demo tells the story of a bridge on a throwaway devnet, and checks every outcome.
//
// The demo itself mines and dates each source block and calls each agent's round, so a peg's deadline passes
// only when a scene lets it. Only the challenge runs against a clock, which counts host blocks.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// timeLimit ends a demo that is stuck, however slow the machine.
const timeLimit = 10 * time.Minute

// scene is one part of the story. It goes on from where the one before left off.
type scene struct {
	title string
	// play runs the scene and returns the changes of balance that it expects. Any other change fails the demo.
	play func(context.Context, *stage) (balances, error)
}

var scenes = []scene{
	{"A round trip", roundTrip},
	{"An Operator who does not pay", unpaid},
	{"A theft", theft},
	{"A forged lock", forgedLock},
}

// Run plays the demo and writes it to out. It fails if any outcome is wrong, and leaves no file behind
// but the cache of generators.
func Run(ctx context.Context, out io.Writer) error { return run(ctx, out, scenes) }

func run(ctx context.Context, out io.Writer, scenes []scene) error {
	return onStage(ctx, out, "wowbridge: DOGE across to another chain, and back", func(ctx context.Context, s *stage) error {
		return s.tell(ctx, scenes)
	})
}

// onStage plays a story on a devnet of its own.
func onStage(ctx context.Context, out io.Writer, title string, story func(context.Context, *stage) error) (err error) {
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	home, err := os.MkdirTemp("", "wowd-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(home)) }()

	s := &stage{narrator: narrator{out: out}}
	s.heading("%s", title)
	s.say("Starting two chains on this machine: a private Dogecoin network, and the host, a Cosmos chain whose own coin is STAKE. " +
		"Every block, signature and proof below is real.")
	if err := s.start(ctx, home); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	switch err := story(ctx, s); {
	case err != nil && errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err() // the node has stopped, so a query may have failed for that reason alone
	case err != nil:
		return err
	}
	return s.failure
}

func (s *stage) tell(ctx context.Context, scenes []scene) error {
	if err := introduce(ctx, s); err != nil {
		return err
	}
	for i, scene := range scenes {
		s.heading("Scene %d of %d: %s", i+1, len(scenes), scene.title)
		if err := errors.Join(s.perform(ctx, scene), s.failure); err != nil {
			return fmt.Errorf("scene %d (%s): %w", i+1, scene.title, err)
		}
	}
	s.heading("The end")
	s.say("Every outcome was as the rules promise. Whatever the Operator did, each token that the Hodler burned came back as DOGE or as collateral, " +
		"and the Cheat minted none. To play any of the roles yourself, run: wowd devnet")
	return nil
}

// perform plays a scene, and checks the balances and the audit after it.
func (s *stage) perform(ctx context.Context, scene scene) error {
	before, err := s.balances(ctx)
	if err != nil {
		return err
	}
	expected, err := scene.play(ctx, s)
	if err != nil {
		return err
	}
	after, err := s.balances(ctx)
	if err != nil {
		return err
	}
	s.showChanges(before, after)
	if err := checkChanges(before, after, expected); err != nil {
		return err
	}
	return s.audit(ctx)
}
