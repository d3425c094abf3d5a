package relay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// worldWithProvenPieces has its history at height 12, and two pieces made from bulletproofs: of blocks 13 and
// 14, and of 15 and 16. The relay is sent no header.
func worldWithProvenPieces(t *testing.T) (*relaytest.World, []string) {
	t.Helper()
	slow.Test(t) // the first test to run makes the proofs
	w := relaytest.New(t, 16, testpeg.WithNetwork(nakamoto.BitcoinRegtest), testpeg.WithRelay(func(p *types.RelayParams) {
		p.BlockInterval, p.HostBlockTime = time.Minute, time.Minute
	}))
	w.RelayEach(0, 12)
	result := w.MustDeliver(w.Relayer, w.ProofsMsg(w.Bulletproof(13, 14), w.Bulletproof(15, 16)))
	return w, testapp.Response[*types.MsgAddEvidenceResponse](t, result).EvidenceIds
}

func TestBulletproofsWinAWholeDispute(t *testing.T) {
	w, ids := worldWithProvenPieces(t)
	before := w.Balances()
	g := w.Extension(12, 14, 16).Submit().Challenge(w.Cheat, challengetypes.FormWhole)
	g.Play(g.CiteMsg(16, ids...))
	g.RequireVerdict(challengetypes.Defender, challengetypes.EndingShown)
	w.RequireGains(before, relaytest.LostChallenge(4))
}

func TestBulletproofsWinABisection(t *testing.T) {
	w, ids := worldWithProvenPieces(t)
	before := w.Balances()
	g := w.Extension(12, 14, 16).Submit().Challenge(w.Cheat, challengetypes.FormBisection)
	g.BisectTo(13)
	g.Play(g.CiteMsg(14, ids[0]))
	g.Play(g.DemandMsg())
	g.Play(g.CiteMsg(16, ids[1]))
	g.RequireVerdict(challengetypes.Defender, challengetypes.EndingShown)
	w.RequireGains(before, relaytest.LostChallenge(4))
}

func TestBulletproofsProveASubmission(t *testing.T) {
	w, ids := worldWithProvenPieces(t)
	c := w.Extension(12, 14, 16)
	c.EvidenceIds = ids
	c.Accept()
	w.RequireTrueHistory(14)
	require.True(t, w.History()[1].Proven)
}

func TestBulletproofsProveABacktrack(t *testing.T) {
	w, ids := worldWithProvenPieces(t)
	w.Forgery(12, 14, 16, 14).Accept()
	c := w.Extension(12, 14, 16).OfKind(types.KindBacktrack)
	c.EvidenceIds = ids
	c.Accept()
	w.RequireTrueHistory(14)
}

func TestBulletproofsServeNoOtherTrace(t *testing.T) {
	w, ids := worldWithProvenPieces(t)
	// The forgeries differ in a state that no statement names: only the nodes give them away.
	for _, other := range []*relaytest.Submission{w.Fork(12, 4).Extension(12, 14, 16), w.Forgery(12, 14, 16, 13), w.Forgery(12, 14, 16, 15)} {
		other.EvidenceIds = ids
		other.Refused(types.ErrEvidenceMismatch)
	}
	g := w.Forgery(12, 14, 16, 15).Submit().Challenge(w.Watcher, challengetypes.FormWhole)
	w.RequireRefused(challengetypes.ErrWrongEvidence, w.Cheat, g.CiteMsg(16, ids...))
	g.RunOutTheClock()
	require.Equal(t, challengetypes.Challenger, g.Dispute().Winner)
}
