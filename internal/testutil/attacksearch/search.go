package attacksearch

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// Finding is a plan that breaks a rule, and from which no move can be dropped.
type Finding struct {
	Plan    Plan
	Outcome Outcome
}

// String gives the rule, the moves, how to replay them, and the game's transcript.
func (f Finding) String() string {
	var transcript strings.Builder
	verdict := "It breaks the same rule"
	if full := new(Player).PlayInFull(f.Plan, &transcript); full.Broken != f.Outcome.Broken {
		transcript.Reset()
		new(Player).Play(f.Plan, &transcript)
		verdict = "It does NOT break that rule"
	}
	return fmt.Sprintf("%q breaks the rule that %s: %s.\n%s with signed transactions in committed blocks.\n"+
		"Replay it with: go test ./internal/testutil/attacksearch -v -run TestReplay -search.replay '%[1]s'\n%[5]s",
		f.Plan, f.Outcome.Broken, f.Outcome.How, verdict, &transcript)
}

// Search plays plans on all cores, and gathers findings. The zero value searches from every position of
// the relay.
type Search struct {
	// Positions, unless empty, names the positions to start from: either the relay's, or those on a pool.
	Positions []string
	// Findings holds the first finding of each kind: one rule, broken from one position by the same verbs.
	Findings []Finding
	// Games counts the games played, and FullGames those of them that had a mempool.
	Games, FullGames atomic.Int64
	// LongestDelay is the greatest Delay of a game that broke no rule, and Slowest that game's plan.
	LongestDelay int
	Slowest      Plan

	mu      sync.Mutex
	players []*Player
}

func (s *Search) positions() (names []string) {
	if len(s.Positions) > 0 {
		return s.Positions
	}
	for _, p := range positions {
		names = append(names, p.name)
	}
	return names
}

// each does the jobs up to a count on all cores, in order, until the context ends. It returns how many it did.
func (s *Search) each(ctx context.Context, count int, job func(*Player, int)) int {
	for len(s.players) < runtime.GOMAXPROCS(0) {
		s.players = append(s.players, &Player{})
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	for _, player := range s.players {
		workers.Go(func() {
			for ctx.Err() == nil {
				index := int(next.Add(1)) - 1
				if index >= count {
					return
				}
				job(player, index)
			}
		})
	}
	workers.Wait()
	return min(int(next.Load()), count)
}

// play plays a plan, and shrinks and keeps it if it breaks a rule in a new way.
func (s *Search) play(player *Player, plan Plan) Outcome {
	outcome := player.Play(plan, nil)
	s.Games.Add(1)
	if plan.fills() {
		s.FullGames.Add(1)
	}
	if outcome.Broken != "" && !s.knows(Finding{plan, outcome}) {
		s.keep(player.Shrink(plan, outcome))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if outcome.Broken == "" && outcome.Delay > s.LongestDelay {
		s.LongestDelay, s.Slowest = outcome.Delay, plan
	}
	return outcome
}

// knows reports whether a finding has the rule, the position and all the verbs of an earlier one.
func (s *Search) knows(f Finding) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(s.Findings, func(known Finding) bool {
		return known.Outcome.Broken == f.Outcome.Broken && known.Plan.Position == f.Plan.Position && !slices.ContainsFunc(known.Plan.Moves, func(m Move) bool {
			return !slices.ContainsFunc(f.Plan.Moves, func(other Move) bool { return other.Verb == m.Verb })
		})
	})
}

func (s *Search) keep(f Finding) {
	if !s.knows(f) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.Findings = append(s.Findings, f)
	}
}

// Exhaustive plays every plan of up to that many common moves, but for those that fill blocks. It does not
// lengthen a plan whose last move never landed, or one that went just as another did. It returns the depth
// that it finished before the context ended.
func (s *Search) Exhaustive(ctx context.Context, depth int) int {
	var prefixes []Plan
	for _, name := range s.positions() {
		prefixes = append(prefixes, Plan{Position: name})
	}
	alphabet := slices.DeleteFunc(commonMoves(prefixes[0].verbs()), func(m Move) bool { return m.Verb == fillVerb })
	for finished := range depth {
		planAt := func(i int) Plan {
			prefix := prefixes[i%len(prefixes)]
			return prefix.with(prefix.Moves, alphabet[i/len(prefixes):][:1])
		}
		outcomes := make([]Outcome, len(prefixes)*len(alphabet))
		if s.each(ctx, len(outcomes), func(player *Player, i int) { outcomes[i] = s.play(player, planAt(i)) }) < len(outcomes) {
			return finished
		}
		var longer []Plan
		seen := map[uint64]bool{}
		for i, outcome := range outcomes {
			if outcome.Broken == "" && outcome.Landed[finished] && !seen[outcome.fingerprint] {
				seen[outcome.fingerprint], longer = true, append(longer, planAt(i))
			}
		}
		prefixes = longer
	}
	return depth
}

// Flood plays each common way of filling every block. If thorough is set it plays the other ways too, and
// each again behind every unproven extension to the source's tip. These games are slow, so all start from
// the first position.
func (s *Search) Flood(ctx context.Context, thorough bool) {
	fill, _ := verbNamed(fillVerb)
	start := Plan{Position: s.positions()[0]}
	sizes, prices, openings := fill.choices[0].common, fill.choices[1].common, [][]Move{nil}
	if thorough {
		sizes, prices = fill.choices[0].words(), fill.choices[1].words()
		for _, m := range commonMoves(verbs) {
			if m.Verb == "extend" && m.has("tip") && m.has("unproven") && m.has("once") {
				openings = append(openings, []Move{m})
			}
		}
	}
	var plans []Plan
	for _, opening := range openings {
		for _, size := range sizes {
			for _, price := range prices {
				plans = append(plans, start.with(opening, []Move{{Verb: fillVerb, Words: []string{size, price, "each-block", "first"}}}))
			}
		}
	}
	s.each(ctx, len(plans), func(player *Player, i int) { s.play(player, plans[i]) })
}

const (
	// stepsPerSeed is the games of one seed. Every seedsPerFlood seeds, one more game fills blocks.
	stepsPerSeed  = 40
	seedsPerFlood = 20
	longestPlan   = 7
)

// Random searches from that many seeds, and returns how many it did before the context ended. A seed
// gives a random plan, and changes it at random. A change stays unless it shortens the delay.
func (s *Search) Random(ctx context.Context, firstSeed uint64, seeds int) int {
	names := s.positions()
	return s.each(ctx, seeds, func(player *Player, i int) {
		seed := firstSeed + uint64(i)
		random := rand.New(rand.NewPCG(seed, 0)) //nolint:gosec // a seed must give the same games again
		plan, delay := Plan{Position: names[seed%uint64(len(names))]}, 0
		for range stepsPerSeed {
			changed := mutate(random, plan)
			if outcome := s.play(player, changed); outcome.Broken == "" && outcome.Delay >= delay {
				plan, delay = landedPart(changed, outcome), outcome.Delay
			}
		}
		if seed%seedsPerFlood == 0 && !plan.isOnPool() {
			fill, _ := verbNamed(fillVerb)
			s.play(player, plan.with(plan.Moves, []Move{randomMove(random, fill)}))
		}
	})
}

func landedPart(plan Plan, outcome Outcome) Plan {
	part := Plan{Position: plan.Position}
	for i, m := range plan.Moves {
		if outcome.Landed[i] {
			part.Moves = append(part.Moves, m)
		}
	}
	return part
}

// mutate makes a few changes to a plan: it adds, drops or retimes a move, or changes a word.
func mutate(random *rand.Rand, plan Plan) Plan {
	moves := slices.Clone(plan.Moves)
	for range 1 + random.IntN(3) {
		at := random.IntN(len(moves) + 1)
		switch change := random.IntN(6); {
		case at == len(moves) || change < 2:
			moves = slices.Insert(moves, at, randomMove(random, randomVerb(random, plan.verbs())))
		case change == 2:
			moves = slices.Delete(moves, at, at+1)
		case change == 3:
			moves[at].From = random.IntN(3 * window)
		default:
			choices := moves[at].verb().choices
			index := random.IntN(len(choices))
			moves[at] = moves[at].withWord(index, pick(random, choices[index].words()))
		}
	}
	return plan.with(moves[:min(len(moves), longestPlan)])
}

// randomVerb favours the verbs that have more choices, and never fills blocks.
func randomVerb(random *rand.Rand, verbs []verb) verb {
	for {
		if v := pick(random, verbs); v.name != fillVerb && random.IntN(5) < len(v.choices) {
			return v
		}
	}
}

func randomMove(random *rand.Rand, v verb) Move {
	m := Move{Verb: v.name, From: random.IntN(2) * random.IntN(3*window)}
	for _, c := range v.choices {
		m.Words = append(m.Words, pick(random, slices.Concat(c.common, c.words())))
	}
	return m
}

func pick[V any](random *rand.Rand, from []V) V { return from[random.IntN(len(from))] }
