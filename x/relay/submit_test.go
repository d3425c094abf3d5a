package relay_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/hostclock"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestAcceptanceAppendsTheCommitmentAndNotTheWitness(t *testing.T) {
	w := newWorld(t, 12)
	end := w.Submit(w.SubmitMsg(0, 7, 9))
	require.Equal(t, hostclock.Time{Time: w.Now().Add(3 * time.Minute), Height: w.Height() + 3}, end, "d - k intervals")
	pending := w.Relay()
	require.Equal(t, types.ModeVerification, pending.Mode)
	require.EqualValues(t, 7, pending.SubmissionTip.Height)
	require.Zero(t, pending.Tip.Height)
	w.RequireRefused(types.ErrNotListening, w.Relayer, w.SubmitMsg(0, 7, 9))

	accepted := testapp.Event[*types.EventAccepted](t, w.Reach(end))
	require.Equal(t, &types.EventAccepted{
		RelayId: 1, SubmissionId: 1, Relayer: w.Relayer.String(), FirstHeight: 1, LastHeight: 7, LastHash: w.Source.State(7).Hash.String(),
	}, accepted)
	require.Equal(t, types.ModeListening, w.Relay().Mode)
	require.Equal(t, w.Source.State(7).Bytes(), w.Relay().Tip.State)

	w.RequireRefused(types.ErrWrongBase, w.Relayer, w.SubmitMsg(0, 7, 9), "ends at height 7")
	w.RequireRefused(types.ErrWrongBase, w.Relayer, w.SubmitMsg(9, 10, 12))
	w.RequireRefused(types.ErrWrongBase, w.Relayer, onFork(w, 6, 6).SubmitMsg(7, 10, 12))
	w.Reach(w.Submit(w.SubmitMsg(7, 10, 12)))
	require.EqualValues(t, 10, w.Relay().Tip.Height)
}

func TestAHaltedHostAcceptsNothingAsItRestarts(t *testing.T) {
	w := newWorld(t, 5)
	w.Submit(w.SubmitMsg(0, 3, 5))
	w.NextBlock(7 * 24 * time.Hour)
	w.NextBlock(time.Second)
	require.Zero(t, w.Relay().Tip.Height)
	w.NextBlock(time.Second)
	require.EqualValues(t, 3, w.Relay().Tip.Height)
}

func TestFastHostBlocksDoNotShortenTheWindow(t *testing.T) {
	w := newWorld(t, 5)
	end := w.Submit(w.SubmitMsg(0, 3, 5))
	w.Advance(end.Time.Sub(w.Now())-time.Nanosecond, 20)
	require.Zero(t, w.Relay().Tip.Height)
	w.NextBlock(time.Nanosecond)
	require.EqualValues(t, 3, w.Relay().Tip.Height)
}

func TestALongWindowHoldsUpNoOtherRelay(t *testing.T) {
	w := newWorld(t, 5)
	slowInTime, slowInBlocks := *w, *w
	params := w.RelayParams
	params.BlockInterval, params.HostBlockTime = time.Hour, time.Hour
	slowInTime.CreateRelay(params)
	params.BlockInterval, params.HostBlockTime = time.Second, 10*time.Millisecond
	slowInBlocks.CreateRelay(params)
	slowInTime.Submit(slowInTime.SubmitMsg(0, 3, 5))
	slowInBlocks.Submit(slowInBlocks.SubmitMsg(0, 3, 5))

	w.RelayAll()
	require.Zero(t, slowInTime.Relay().Tip.Height)
	require.Zero(t, slowInBlocks.Relay().Tip.Height)
}

func TestABadSubmissionIsRefused(t *testing.T) {
	w := newWorld(t, 20)
	type msg = types.MsgSubmit
	// These rebuild both trees over changed states, so that only the change is wrong.
	forge := func(height uint32, edit func(*nakamoto.State)) func(*msg) {
		return func(m *msg) {
			states := w.Source.States(0, 20)
			edit(&states[height])
			*m = *w.SubmitStatesMsg(states[0], states[1:16], states[16:])
		}
	}
	for _, c := range []flaw[msg]{
		{types.ErrRelayNotFound, "", func(m *msg) { m.RelayId = 2 }},
		{types.ErrMalformed, "base", func(m *msg) { m.Base = nil }},
		{types.ErrMalformed, "commitment", func(m *msg) { m.Commitment = types.Segment{} }},
		{types.ErrMalformed, "witness", func(m *msg) { m.Witness = types.Segment{} }},
		{types.ErrMalformed, "commitment", func(m *msg) { m.Commitment.Last.State = m.Commitment.Last.State[1:] }},
		{types.ErrMalformed, "32 bytes", func(m *msg) { m.Commitment.Last.Siblings[0] = nil }},
		{types.ErrMalformed, "at most 32", func(m *msg) { m.Witness.Last.Siblings = slices.Repeat([][]byte{m.Witness.Root}, 33) }},
		{types.ErrInvalidTrace, "last state of the commitment", func(m *msg) { m.Commitment.Root[0]++ }},
		{types.ErrInvalidTrace, "last state of the witness", func(m *msg) { m.Witness.Root[0]++ }},
		{types.ErrInvalidTrace, "siblings", func(m *msg) { m.Commitment.Last.Siblings = nil }},
		{types.ErrInvalidTrace, "last state of the commitment", func(m *msg) { m.Commitment = w.SubmitMsg(8, 15, 20).Commitment }},
		{types.ErrInvalidTrace, "not after 0", func(m *msg) { m.Commitment.Last.State = m.Base }},
		{types.ErrInvalidTrace, "not after 15", func(m *msg) { m.Witness = m.Commitment }},
		{types.ErrInvalidTrace, "do not encode a valid target", forge(15, func(s *nakamoto.State) { s.Bits = 0 })},
		{types.ErrInvalidTrace, "less work", forge(15, func(s *nakamoto.State) { clear(s.ChainWork[:]) })},
		{types.ErrInvalidTrace, "less work", forge(20, func(s *nakamoto.State) { s.Bits = 0x1d00ffff })},
		{types.ErrInvalidTrace, "median time falls", forge(15, func(s *nakamoto.State) { clear(s.Times[:]) })},
		{types.ErrInvalidTrace, "after latest_time", forge(20, func(s *nakamoto.State) { s.Times[0] += 3 * 3600 })},
		{types.ErrInvalidTrace, "after latest_time", func(m *msg) { m.LatestTime = 0 }},
		{types.ErrWitnessTooLight, "", func(m *msg) { *m = *w.SubmitMsg(0, 19, 20) }},
		{types.ErrWitnessTooLight, "", forge(20, func(s *nakamoto.State) { s.ChainWork = w.Source.State(16).ChainWork })},
		{types.ErrWrongBase, "", forge(0, func(s *nakamoto.State) { s.Times[0]++ })},
	} {
		m := w.SubmitMsg(0, 15, 20)
		c.spoil(m)
		w.RequireRefused(c.want, w.Relayer, m, c.phrase)
		w.RequireRefused(c.want, w.Relayer, testapp.WithoutZeroFields(t, m))
	}
}

func TestLatestTimeMayBeTwoHoursAheadAndNoMore(t *testing.T) {
	w := newWorld(t, 5)
	limit := func() int64 { return w.Now().Add(time.Second + 2*time.Hour).Unix() } // in the next block
	evidence, submit := w.EvidenceMsg(1, 3), w.SubmitMsg(0, 3, 5)
	evidence.LatestTime = limit() + 1
	w.RequireRefused(types.ErrFutureTime, w.Relayer, evidence)
	evidence.LatestTime = limit()
	w.MustDeliver(w.Relayer, evidence)
	submit.LatestTime = limit() + 1
	w.RequireRefused(types.ErrFutureTime, w.Relayer, submit)
	submit.LatestTime = limit()
	w.Submit(submit)
}

func TestTheCapCountsTheWitnessAndSparesAProvenSubmission(t *testing.T) {
	w := newWorld(t, 40, onBitcoin, testpeg.WithRelay(func(p *types.RelayParams) { p.MaxExtension = 10 }))
	w.RequireRefused(types.ErrOverCap, w.Relayer, w.SubmitMsg(0, 8, 11))
	w.Reach(w.Submit(w.SubmitMsg(0, 8, 10)))

	end := w.Submit(provenMsg(w, 8, 38, 40))
	require.True(t, w.Relay().Submission.Proven)
	require.EqualValues(t, 8, w.Relay().Tip.Height, "a proven submission has a window too")
	w.Reach(end)
	require.EqualValues(t, 38, w.Relay().Tip.Height)
}

func TestARelayThatRequiresEvidenceTakesNothingElse(t *testing.T) {
	w := newWorld(t, 5, testpeg.WithRelay(func(p *types.RelayParams) { p.RequireEvidence = true }))
	w.RequireRefused(types.ErrEvidenceRequired, w.Relayer, w.SubmitMsg(0, 3, 5))
	w.RelayAll()
	require.EqualValues(t, 5, w.Relay().Tip.Height)
}

func TestWindowsThatEndTogetherAreAllAcceptedAFewAtATime(t *testing.T) {
	const relays = 130
	w := newWorld(t, 5, onBitcoin)
	var setUp, submit testapp.Tx
	setUp.Signer, submit.Signer = w.Relayer, w.Relayer
	for i := range uint64(relays) {
		create, msg := w.CreateRelayMsg(w.RelayParams), w.SubmitMsg(0, 3, 5)
		create.Creator, msg.RelayId = w.Relayer.String(), i+2
		setUp.Msgs = append(setUp.Msgs, create, &types.MsgAddDeposit{Relayer: w.Relayer.String(), RelayId: i + 2, Amount: w.RelayParams.Deposit})
		submit.Msgs = append(submit.Msgs, msg)
	}
	results := w.DeliverBlock(setUp)
	require.NoError(t, results[0].Err)
	end := testapp.Response[*types.MsgSubmitResponse](t, w.DeliverBlock(submit)[0]).WindowEnd
	require.Len(t, testapp.Events[*types.EventAccepted](t, w.Reach(end)), 100)
	require.Len(t, testapp.Events[*types.EventAccepted](t, w.NextBlock(0)), relays-100)
}
