package challenge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// newProvedArena has its history at height 12, and two pieces made from bulletproofs: of blocks 13 and
// 14, and of 15 and 16. The relay is sent no header.
func newProvedArena(t *testing.T) (*arena, []string) {
	t.Helper()
	a := newArena(t, 16, testpeg.WithNetwork(nakamoto.BitcoinRegtest), withRelay(func(p *relaytypes.RelayParams) {
		p.BlockInterval, p.HostBlockTime = time.Minute, time.Minute
	}))
	a.relay(0, 12)
	result := a.MustDeliver(a.Relayer, a.ProofsMsg(a.Bulletproof(13, 14), a.Bulletproof(15, 16)))
	return a, testapp.Response[*relaytypes.MsgAddEvidenceResponse](t, result).EvidenceIds
}

func TestBulletproofsWinAWholeDispute(t *testing.T) {
	a, ids := newProvedArena(t)
	before := a.ledger()
	g := a.extension(12, 14, 16).submit().challenge(a.Cheat, types.FormWhole)
	g.play(g.citeMsg(16, ids...))
	g.requireVerdict(types.Defender, types.EndingShown)
	a.requireSettled(before, falseChallenge(4))
}

func TestBulletproofsWinABisection(t *testing.T) {
	a, ids := newProvedArena(t)
	before := a.ledger()
	g := a.extension(12, 14, 16).submit().challenge(a.Cheat, types.FormBisection)
	g.narrow(13)
	g.play(g.citeMsg(14, ids[0]))
	g.play(g.demandMsg())
	g.play(g.citeMsg(16, ids[1]))
	g.requireVerdict(types.Defender, types.EndingShown)
	a.requireSettled(before, falseChallenge(4))
}

func TestBulletproofsProveASubmission(t *testing.T) {
	a, ids := newProvedArena(t)
	c := a.extension(12, 14, 16)
	c.EvidenceIds = ids
	c.accept()
	a.requireTrueHistory(14)
	require.True(t, a.history()[1].Proven)
}

func TestBulletproofsProveABacktrack(t *testing.T) {
	a, ids := newProvedArena(t)
	a.forgery(12, 14, 16, 14).accept()
	c := a.extension(12, 14, 16).ofKind(relaytypes.KindBacktrack)
	c.EvidenceIds = ids
	c.accept()
	a.requireTrueHistory(14)
}

func TestBulletproofsServeNoOtherTrace(t *testing.T) {
	a, ids := newProvedArena(t)
	// The forgeries differ in a state that no statement names: only the nodes give them away.
	for _, other := range []*claim{a.fork(12, 4).extension(12, 14, 16), a.forgery(12, 14, 16, 13), a.forgery(12, 14, 16, 15)} {
		other.EvidenceIds = ids
		other.refused(relaytypes.ErrEvidenceMismatch)
	}
	g := a.forgery(12, 14, 16, 15).submit().challenge(a.Watcher, types.FormWhole)
	a.Refuse(types.ErrWrongEvidence, a.Cheat, g.citeMsg(16, ids...))
	g.runOutTheClock()
	require.Equal(t, types.Challenger, g.dispute().Winner)
}
