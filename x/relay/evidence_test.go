package relay_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func evidenceOf(t *testing.T, w *testpeg.World, id string) (types.Evidence, error) {
	t.Helper()
	res, err := w.RelayQuery.Evidence(t.Context(), &types.QueryEvidenceRequest{RelayId: w.RelayID, EvidenceId: id})
	return res.GetEvidence(), err
}

// nextHeaderMsg shows one header on top of the source chain.
func nextHeaderMsg(w *testpeg.World, header *nakamoto.Header) *types.MsgAddEvidence {
	msg := w.EvidenceMsg(w.Source.Height()+1, 0)
	msg.Headers = [][]byte{header.Bytes()}
	return msg
}

func TestBadEvidenceIsRefused(t *testing.T) {
	w := newWorld(t, 6)
	type msg = types.MsgAddEvidence
	for _, c := range []flaw[msg]{
		{types.ErrRelayNotFound, "", func(m *msg) { m.RelayId = 0 }},
		{types.ErrMalformed, "start", func(m *msg) { m.Start = nil }},
		{types.ErrMalformed, "no headers", func(m *msg) { m.Headers = nil }},
		{types.ErrMalformed, "height 2", func(m *msg) { m.Headers[1] = m.Headers[1][:79] }},
		{types.ErrMalformed, "height 6", func(m *msg) { m.Headers[5] = append(m.Headers[5], 0) }},
		{types.ErrTooLarge, "", func(m *msg) { m.Headers = slices.Repeat(m.Headers[:1], types.MaxEvidenceHeaders+1) }},
		{types.ErrInvalidHeader, "height 3: rule previous-hash", func(m *msg) { m.Headers = slices.Delete(m.Headers, 2, 3) }},
		{types.ErrInvalidHeader, "height 1: rule future-time", func(m *msg) { m.LatestTime = -1 }},
		{types.ErrInvalidHeader, "rule state", func(m *msg) {
			last := w.Source.Checkpoint()
			last.Height = 1<<32 - 1
			m.Start = last.Bytes()
		}},
	} {
		m := w.EvidenceMsg(1, 6)
		c.spoil(m)
		w.RequireRefused(c.want, w.Relayer, m, c.phrase)
	}
}

func TestAHeaderWithRealWorkThatBreaksOneRuleIsRefusedByThatRule(t *testing.T) {
	w := newWorld(t, 25)
	refuse := func(rule nakamoto.Rule, header *nakamoto.Header) {
		t.Helper()
		w.RequireRefused(types.ErrInvalidHeader, w.Relayer, nextHeaderMsg(w, header), "at height 26: rule "+string(rule)+":")
	}
	draft := func() *nakamoto.Header { return w.Source.Draft(w.Now()).Header }

	for rule, spoil := range map[nakamoto.Rule]func(*nakamoto.Header){
		nakamoto.RuleLink:          func(h *nakamoto.Header) { h.PrevBlock[0]++ },
		nakamoto.RuleChainID:       func(h *nakamoto.Header) { h.Version += 1 << 16 },
		nakamoto.RuleLegacyVersion: func(h *nakamoto.Header) { h.Version = 2 },
		nakamoto.RuleTarget:        func(h *nakamoto.Header) { h.Bits = 0x2100ffff },
		nakamoto.RuleDifficulty:    func(h *nakamoto.Header) { h.Bits-- },
		nakamoto.RuleMedianTime:    func(h *nakamoto.Header) { h.Timestamp = time.Unix(int64(w.Source.Tip().MedianTime()), 0) },
		nakamoto.RuleFutureTime:    func(h *nakamoto.Header) { h.Timestamp = w.Now().Add(2*time.Hour + time.Second) },
	} {
		header := draft()
		spoil(header)
		w.Source.Solve(header)
		refuse(rule, header)
	}

	// The script is a marker of 4 bytes, a root of 32, a tree size of 4 and a nonce of 4.
	script := func(parts func(s []byte) [][]byte) func(*nakamoto.AuxPoW) {
		return func(a *nakamoto.AuxPoW) {
			a.Coinbase.TxIn[0].SignatureScript = slices.Concat(parts(a.Coinbase.TxIn[0].SignatureScript)...)
		}
	}
	for rule, spoil := range map[nakamoto.Rule]func(*nakamoto.AuxPoW){
		nakamoto.RuleAuxPoWCoinbaseIndex:  func(a *nakamoto.AuxPoW) { a.CoinbaseIndex = 1 },
		nakamoto.RuleAuxPoWParentChainID:  func(a *nakamoto.AuxPoW) { a.Parent.Version = nakamoto.DogecoinChainID << 16 },
		nakamoto.RuleAuxPoWChainBranch:    func(a *nakamoto.AuxPoW) { a.ChainBranch = make([]chainhash.Hash, 31) },
		nakamoto.RuleAuxPoWCoinbaseInput:  func(a *nakamoto.AuxPoW) { a.Coinbase = wire.NewMsgTx(1) },
		nakamoto.RuleAuxPoWChainIndex:     func(a *nakamoto.AuxPoW) { a.ChainIndex = 1 },
		nakamoto.RuleAuxPoWSize:           func(a *nakamoto.AuxPoW) { a.Coinbase.TxOut[0].PkScript = make([]byte, 1_000_000) },
		nakamoto.RuleAuxPoWRootMissing:    script(func(s []byte) [][]byte { return [][]byte{s[:4], s[5:]} }),
		nakamoto.RuleAuxPoWMarkerRepeated: script(func(s []byte) [][]byte { return [][]byte{s, s[:4]} }),
		nakamoto.RuleAuxPoWMarkerPosition: script(func(s []byte) [][]byte { return [][]byte{s[:4], {0}, s[4:]} }),
		nakamoto.RuleAuxPoWRootOffset:     script(func(s []byte) [][]byte { return [][]byte{make([]byte, 21), s[4:]} }),
		nakamoto.RuleAuxPoWScriptShort:    script(func(s []byte) [][]byte { return [][]byte{s[:43]} }),
		nakamoto.RuleAuxPoWTreeSize:       script(func(s []byte) [][]byte { return [][]byte{s[:36], {2}, s[37:]} }),
	} {
		header := draft()
		w.Source.MergeMine(header, spoil)
		refuse(rule, header)
	}

	plain, merged := draft(), draft()
	w.Source.MissTarget(plain)
	refuse(nakamoto.RuleWork, plain)
	w.Source.MergeMine(merged)
	w.Source.MissTarget(merged)
	refuse(nakamoto.RuleAuxPoWWork, merged)
	w.Source.Solve(merged)
	w.MustDeliver(w.Relayer, nextHeaderMsg(w, merged))
	merged.AuxPoW.Coinbase.LockTime++
	refuse(nakamoto.RuleAuxPoWCoinbaseBranch, merged)
}

func TestTheParentHashFieldNeverChangesTheVerdict(t *testing.T) {
	w := newWorld(t, 25)
	for _, field := range []func(parent *wire.BlockHeader) chainhash.Hash{
		func(*wire.BlockHeader) chainhash.Hash { return chainhash.Hash{} },
		func(*wire.BlockHeader) chainhash.Hash { return chainhash.HashH([]byte("noise")) },
		w.Source.Network.WorkHash,
		func(parent *wire.BlockHeader) chainhash.Hash {
			hash := w.Source.Network.WorkHash(parent)
			slices.Reverse(hash[:])
			return hash
		},
	} {
		header := w.Source.Draft(w.Now()).Header
		w.Source.MergeMine(header)
		header.AuxPoW.ParentHash = field(&header.AuxPoW.Parent)
		w.MustDeliver(w.Relayer, nextHeaderMsg(w, header))
		w.Source.MissTarget(header)
		w.RequireRefused(types.ErrInvalidHeader, w.Relayer, nextHeaderMsg(w, header), string(nakamoto.RuleAuxPoWWork))
	}
}

func TestAHeaderThatFillsASourceBlockCanBeShown(t *testing.T) {
	w := newWorld(t, 25)
	header := w.Source.Draft(w.Now()).Header
	w.Source.MergeMine(header, func(a *nakamoto.AuxPoW) { a.Coinbase.TxOut[0].PkScript = make([]byte, 999_600) })
	require.Greater(t, w.MustDeliver(w.Relayer, nextHeaderMsg(w, header)).GasUsed, int64(12*999_600), "each byte is paid for")
}

func TestEvidenceMustCoverTheTraceExactly(t *testing.T) {
	w := newWorld(t, 14)
	pieces := w.AddEvidence(0, 3, 8, 12, 14)
	straddling, ofFork := w.AddEvidence(3, 12)[0], onFork(w, 3, 9).AddEvidence(3, 8, 12)
	elsewhere := *w
	elsewhere.CreateRelay(w.RelayParams)

	for _, c := range []struct {
		name   string
		want   error
		phrase string
		ids    []string
	}{
		{"the first piece alone", types.ErrEvidenceMismatch, "end at height 3", pieces[:1]},
		{"no witness", types.ErrEvidenceMismatch, "end at height 8", pieces[:2]},
		{"past the witness", types.ErrEvidenceMismatch, "end at height 14", pieces},
		{"not from the base", types.ErrEvidenceMismatch, "does not start", pieces[1:3]},
		{"a piece twice", types.ErrEvidenceMismatch, "does not start", []string{pieces[0], pieces[0], pieces[1], pieces[2]}},
		{"a last piece from a fork", types.ErrEvidenceMismatch, "does not start", []string{pieces[0], pieces[1], ofFork[1]}},
		{"a piece across the end of the commitment", types.ErrEvidenceMismatch, "no node ends at position 8", []string{pieces[0], straddling}},
		{"a whole fork", types.ErrEvidenceMismatch, "do not give the root", []string{pieces[0], ofFork[0], ofFork[1]}},
		{"another relay's pieces", types.ErrEvidenceNotFound, "", elsewhere.AddEvidence(0, 8, 12)},
		{"an empty id", types.ErrMalformed, "64 hex digits", []string{""}},
		{"an id with zero bytes", types.ErrMalformed, "64 hex digits", []string{"a" + strings.Repeat("\x00", 62) + "a"}},
		{"too many pieces", types.ErrTooLarge, "", slices.Repeat(pieces[:1], types.MaxCitedEvidence+1)},
	} {
		t.Log(c.name)
		msg := w.SubmitMsg(0, 8, 12)
		msg.EvidenceIds = c.ids
		w.RequireRefused(c.want, w.Relayer, msg, c.phrase)
	}

	for _, forged := range []int{5, 10} {
		states := w.Source.States(0, 12)
		states[forged].Hash[0]++
		msg := w.SubmitStatesMsg(states[0], states[1:9], states[9:])
		msg.EvidenceIds = pieces[:3]
		w.RequireRefused(types.ErrEvidenceMismatch, w.Relayer, msg, "do not give the root")
	}
}

func TestAnyoneMayCiteEvidenceAndNobodyAddsItTwice(t *testing.T) {
	w := newWorld(t, 9)
	ids := w.AddEvidence(0, 2, 7, 9)
	require.Equal(t, types.EvidenceID(1, w.Source.State(2), w.Source.State(7)), ids[1])
	w.RequireRefused(types.ErrEvidenceExists, w.Relayer, w.EvidenceMsg(3, 7), ids[1])

	w.Relayer = w.Stranger
	w.AddDeposit(w.Relayer)
	msg := w.SubmitMsg(0, 7, 9)
	msg.EvidenceIds = []string{ids[0], strings.ToUpper(ids[1]), ids[2]}
	w.Reach(w.Submit(msg))
	require.EqualValues(t, 7, w.Relay().Tip.Height)
}

func TestEvidenceRecordsItsGreatestTimeAndBindsTheSubmissionToIt(t *testing.T) {
	w := newWorld(t, 12)
	greatest := w.Now().Add(time.Hour)
	w.Source.Mine(greatest)
	w.MineEmpty(4)
	msg := provenMsg(w, 0, 15, 17)
	piece, err := evidenceOf(t, w, msg.EvidenceIds[0])
	require.NoError(t, err)
	require.Equal(t, greatest.Unix(), piece.LatestTime)

	msg.LatestTime = greatest.Unix() - 1
	w.RequireRefused(types.ErrEvidenceMismatch, w.Relayer, msg, "after the submission's latest_time")
	msg.LatestTime++
	w.Submit(msg)
}

func TestEvidenceExpiresOnBothClocksUnlessSomethingPendingCitesIt(t *testing.T) {
	w := newWorld(t, 6, testpeg.WithRelay(func(p *types.RelayParams) { p.Recency, p.EvidenceLifetime = 20, 5*time.Minute }))
	idle := w.AddEvidence(5, 6)[0]
	w.NextBlock(time.Hour)
	msg := provenMsg(w, 0, 3, 5)
	end := w.Submit(msg)
	_, err := evidenceOf(t, w, idle)
	require.NoError(t, err, "only four blocks have passed")

	expired := testapp.Event[*types.EventEvidenceExpired](t, w.Advance(10*time.Minute, 10))
	require.Equal(t, idle, expired.EvidenceId)
	_, err = evidenceOf(t, w, idle)
	require.ErrorIs(t, err, types.ErrEvidenceNotFound)

	result := w.Reach(end)
	require.Len(t, testapp.Events[*types.EventAccepted](t, result), 1)
	require.Len(t, testapp.Events[*types.EventEvidenceExpired](t, result), 2)
	w.AddEvidence(0, 3)
}
