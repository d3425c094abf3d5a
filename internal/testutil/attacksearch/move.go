package attacksearch

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A choice is one word of a move. The exhaustive search tries its common words, and the random one all.
// Shrinking prefers the earlier ones.
type choice struct{ common, rare []string }

func oneOf(common, rare string) choice { return choice{strings.Fields(common), strings.Fields(rare)} }

func (c choice) words() []string { return slices.Concat(c.common, c.rare) }

// verb is a kind of move. The package's comment explains the words.
type verb struct {
	name    string
	choices []choice
	// act returns the transaction for a move as things stand, or nil if it makes none. The verbs of a game on a
	// pool have theirs in poolActs.
	act func(*game, Move) *transaction
}

var (
	repeats = oneOf("once each-block at-closing when-watcher-sends every-3-ticks", "each-tick every-2-ticks every-5-ticks")
	places  = oneOf("first", "last")
	lengths = oneOf("least confirmed tip", "recent ahead")
)

// verbs is set in init, as the functions in it refer to it.
var verbs []verb

func init() {
	verbs = []verb{
		{"extend", []choice{oneOf("true forged backdated private", "planted inflated"), lengths, oneOf("unproven proven", "bluffed")}, (*game).submit},
		{"backtrack", []choice{oneOf("last-true lower", "top checkpoint vacant"), oneOf("true private", ""), oneOf("least confirmed", "recent")}, (*game).submit},
		{"propose", []choice{oneOf("last-true", "lower top checkpoint"), oneOf("true forged", "backdated private planted inflated"), oneOf("least", "confirmed tip recent ahead")}, (*game).submit},
		{"challenge", []choice{oneOf("whole", "bisection"), oneOf("any", "own watchers")}, (*game).challenge},
		{"answer", []choice{oneOf("low", "high")}, (*game).answer},
		{"concede", []choice{oneOf("as-challenger", "as-defender")}, (*game).concede},
		{"take-over", nil, (*game).takeOver},
		{"confirm", []choice{oneOf("true private", ""), oneOf("all", "one-more")}, (*game).confirm},
		{"object", nil, (*game).object},
		{"defend", []choice{oneOf("true private", "")}, (*game).defend},
		{"copy", []choice{oneOf("evidence", "everything")}, (*game).copyWatcher},
		{"fork", []choice{oneOf("source-tip", "history-tip last-true")}, (*game).restartFork},
		{"orphan", nil, (*game).orphan},
		{"delay", nil, (*game).delay},
		{"halt", nil, (*game).halt},
		{fillVerb, []choice{oneOf("half-blocks", "whole-blocks"), oneOf("cheap topping", "dear dearest")}, (*game).fill},
	}
	for i := range verbs {
		verbs[i].choices = append(verbs[i].choices, repeats, places)
	}
}

// fillVerb is the one move that needs a mempool.
const fillVerb = "fill"

// Move is one thing that the cheat does, once or again and again.
type Move struct {
	// From is the tick at which it starts.
	From int
	Verb string
	// Words has one word for each of the verb's choices.
	Words []string
}

func verbNamed(name string) (verb, bool) {
	for _, known := range [][]verb{verbs, poolVerbs} {
		if i := slices.IndexFunc(known, func(v verb) bool { return v.name == name }); i >= 0 {
			return known[i], true
		}
	}
	return verb{}, false
}

func (m Move) verb() verb {
	v, _ := verbNamed(m.Verb)
	return v
}

func (m Move) has(word string) bool { return slices.Contains(m.Words, word) }

func (m Move) repeat() string { return m.Words[len(m.Words)-2] }

func (m Move) withWord(index int, word string) Move {
	m.Words = slices.Clone(m.Words)
	m.Words[index] = word
	return m
}

func (m Move) String() string {
	return fmt.Sprintf("%d %s %s", m.From, m.Verb, strings.Join(m.Words, " "))
}

// Plan is a starting position and all that the cheat does from there. The same plan always gives the same game.
type Plan struct {
	Position string
	Moves    []Move
}

func (p Plan) with(moves ...[]Move) Plan { return Plan{p.Position, slices.Concat(moves...)} }

func (p Plan) isOnPool() bool {
	_, onPool := poolPositionNamed(p.Position)
	return onPool
}

// verbs returns the kinds of move that the plan's position allows.
func (p Plan) verbs() []verb {
	if p.isOnPool() {
		return poolVerbs
	}
	return verbs
}

func (p Plan) fills() bool {
	return slices.ContainsFunc(p.Moves, func(m Move) bool { return m.Verb == fillVerb })
}

// String returns the text that ParsePlan reads.
func (p Plan) String() string {
	moves := make([]string, len(p.Moves))
	for i, m := range p.Moves {
		moves[i] = m.String()
	}
	return p.Position + ": " + strings.Join(moves, "; ")
}

// ParsePlan reads a plan such as "listening: 0 extend forged tip; 2 challenge at-closing". A word that is
// left out is the first of its choice.
func ParsePlan(text string) (plan Plan, err error) {
	name, moves, _ := strings.Cut(text, ":")
	plan.Position = strings.TrimSpace(name)
	if _, known := positionNamed(plan.Position); !known && !plan.isOnPool() {
		return Plan{}, fmt.Errorf("there is no position %q", plan.Position)
	}
	plan.Moves, err = parseMoves(moves)
	for _, m := range plan.Moves {
		if !slices.ContainsFunc(plan.verbs(), func(v verb) bool { return v.name == m.Verb }) {
			return Plan{}, fmt.Errorf("%q is no move from the position %q", m.Verb, plan.Position)
		}
	}
	return plan, err
}

func parseMoves(text string) (moves []Move, _ error) {
	for part := range strings.SplitSeq(text, ";") {
		if words := strings.Fields(part); len(words) > 0 {
			move, err := parseMove(words)
			if err != nil {
				return nil, fmt.Errorf("move %q: %w", strings.TrimSpace(part), err)
			}
			moves = append(moves, move)
		}
	}
	return moves, nil
}

func parseMove(words []string) (Move, error) {
	from, err := strconv.Atoi(words[0])
	if err != nil || from < 0 || len(words) < 2 {
		return Move{}, errors.New("it must start with a tick and a verb")
	}
	v, known := verbNamed(words[1])
	if !known {
		return Move{}, fmt.Errorf("there is no verb %q", words[1])
	}
	move, left := Move{From: from, Verb: v.name}, words[2:]
	for _, c := range v.choices {
		word := c.common[0]
		if len(left) > 0 && slices.Contains(c.words(), left[0]) {
			word, left = left[0], left[1:]
		}
		move.Words = append(move.Words, word)
	}
	if len(left) > 0 {
		return Move{}, fmt.Errorf("%q is unknown or out of order", left[0])
	}
	return move, nil
}

// commonMoves returns every move of common words that starts at once.
func commonMoves(verbs []verb) (all []Move) {
	for _, v := range verbs {
		moves := []Move{{Verb: v.name}}
		for _, c := range v.choices {
			var longer []Move
			for _, m := range moves {
				for _, word := range c.common {
					longer = append(longer, Move{Verb: v.name, Words: append(slices.Clone(m.Words), word)})
				}
			}
			moves = longer
		}
		all = append(all, moves...)
	}
	return all
}
