//go:build e2e

package e2e

import (
	"context"
	"os"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

const (
	// maxCrossings is what btcd's faucet can pay for.
	maxCrossings = 1500
	// A soak fails if it has not ended within soakSetUp and soakPerCrossing for each crossing.
	soakSetUp, soakPerCrossing = 20 * time.Minute, 2 * time.Second

	soakSourcePace = 2 * time.Second
	soakPoll       = time.Second
	soakOutage     = 10 * time.Second
	soakLogPace    = 30 * time.Second
)

// soak is a network of processes under load.
type soak struct {
	*user
	// ctx ends when the time is up.
	ctx    context.Context
	source soakSource
	// chain is the first validator, which is never killed.
	chain *host.Client
	ports int
	// nodes start with the validators, and agents with the Relayer and the Reporter.
	nodes, agents []*service
	load          *soakLoad
	cheat         *soakCheat
	flood         soakFlood
	// watched is held while a forgery is pending, or while the only watcher cannot act. The relay is
	// not meant to survive both at once.
	watched       sync.Mutex
	mined, logged time.Time
}

// TestSoak is what make soak runs. SOAK is the number of crossings.
func TestSoak(t *testing.T) {
	if os.Getenv("SOAK") == "" {
		t.Skip("run make soak")
	}
	crossings, err := strconv.Atoi(os.Getenv("SOAK"))
	require.True(t, err == nil && 10 <= crossings && crossings <= maxCrossings, "the number of crossings must be from 10 to %d", maxCrossings)
	ctx, cancel := context.WithTimeout(t.Context(), soakSetUp+time.Duration(crossings)*soakPerCrossing)
	defer cancel()
	s := &soak{user: newUser(t), ctx: ctx}
	s.dir = t.ArtifactDir()
	s.source = s.startSource()
	s.startValidators()
	s.startPeg(crossings)
	s.flood = s.startFlood()
	s.load, s.cheat = s.newLoad(crossings), s.startCheat(max(crossings/50, 1))
	s.startAgents()

	faults := s.faults()
	for i, fault := range faults {
		s.workUntil("the next fault", func() bool { return s.load.progress() >= float64(i+1)/float64(len(faults)+2) })
		t.Logf("%s, with %s", fault.name, s.load)
		fault.cause()
	}
	s.workUntil("every withdrawal to end", func() bool { return s.load.progress() == 1 })
	s.workUntil("the cheat to try everything", s.cheat.retire)
	s.workUntil("the disputes to end", func() bool { return len(s.relay().Contests) == 0 })

	s.stopAgents()
	s.checkFlood()
	s.checkPayments()
	s.checkPools()
	s.checkBooks()
	s.checkRelay()
	s.checkAppHashes()
}

// workUntil keeps the source, the Crosser and the Hodler going.
func (s *soak) workUntil(what string, holds func() bool) {
	s.t.Helper()
	for ; !holds(); time.Sleep(soakPoll) {
		require.NoError(s.t, s.ctx.Err(), "gave up waiting for %s, with %s", what, s.load)
		require.NoError(s.t, s.cheat.failure())
		s.checkServices()
		if time.Since(s.mined) > soakSourcePace {
			s.source.Mine(1)
			s.mined = time.Now()
		}
		s.load.step()
		if time.Since(s.logged) > soakLogPace {
			s.t.Logf("host block %d: %s", s.height(), s.load)
			s.logged = time.Now()
		}
	}
}

func (s *soak) workFor(span time.Duration) {
	s.t.Helper()
	end := time.Now().Add(span)
	s.workUntil("time to pass", func() bool { return time.Now().After(end) })
}
