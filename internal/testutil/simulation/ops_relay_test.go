package simulation

import (
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	simtypes "github.com/cosmos/cosmos-sdk/types/simulation"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const maxRelays = 3

var relayOperations = []operation{
	{2, createRelay},
	{15, onRelay(addDeposit)},
	{5, onRelay(withdrawDeposit)},
	{100, onRelay(relayHonestly)},
	{15, onRelay(relayLazily)},
	{15, onRelay(relayFalsely)},
	{30, onRelay(displace)},
	{25, onRelay(challengeCommitment)},
	{40, onRelay(defendHistory)},
	{60, onRelay(confirmBacktrack)},
	{15, onRelay(takeOver)},
	{10, onRelay(object)},
	{5, onRelay(showFalseHeaders)},
	{3, onRelay(func(t *relayTurn) { t.source.reorganise(t.r, between(t.r, 1, 8)) })},
}

// relayTurn is a turn on one relay.
type relayTurn struct {
	*turn
	relay  relaytypes.RelayStatus
	source *sourceChain
}

func (t *turn) on(relayID uint64) *relayTurn {
	return &relayTurn{t, must(t.RelayStatus(t.ctx, relayID)), t.sources[relayID-1]}
}

func onRelay(play func(*relayTurn)) func(*turn) {
	return func(t *turn) { play(t.on(uint64(1 + slices.Index(t.sources, pickEarly(t.r, t.sources))))) }
}

func createRelay(t *turn) {
	if len(t.sources) == maxRelays {
		return
	}
	msg, source := t.randomRelay(t.r, t.ctx.BlockTime())
	t.mustSend(t.userAt(msg.Creator), msg)
	t.sources = append(t.sources, source)
}

func addDeposit(t *relayTurn) {
	relayer, deposit := t.user(), t.relay.Params.Deposit
	deposit.Amount = amountUpTo(t.r, deposit.Amount.MulRaw(5))
	t.mustSend(relayer, &relaytypes.MsgAddDeposit{Relayer: relayer.AddressBech32, RelayId: t.relay.Id, Amount: deposit})
}

func withdrawDeposit(t *relayTurn) {
	relayer := t.user()
	posted := must(t.Relay.Deposit(t.ctx, &relaytypes.QueryDepositRequest{RelayId: t.relay.Id, Relayer: relayer.AddressBech32})).Deposit
	free := posted.Amount.Sub(posted.Held)
	withdraw := func(amount math.Int) sdk.Msg {
		return &relaytypes.MsgWithdrawDeposit{Relayer: relayer.AddressBech32, RelayId: t.relay.Id, Amount: sdk.NewCoin(t.relay.Params.Deposit.Denom, amount)}
	}
	t.mustFail(relayer, withdraw(free.AddRaw(1)), "that much is not free")
	if free.IsPositive() {
		t.mustSend(relayer, withdraw(amountUpTo(t.r, free)))
	}
}

func parseState(raw []byte) nakamoto.State { return must(nakamoto.ParseState(raw)) }

func (t *relayTurn) history() []relaytypes.Commitment {
	return must(host.All(func(page *query.PageRequest) (*relaytypes.QueryHistoryResponse, error) {
		return t.Relay.History(t.ctx, &relaytypes.QueryHistoryRequest{RelayId: t.relay.Id, Pagination: page})
	}, (*relaytypes.QueryHistoryResponse).GetCommitments))
}

// trueHistory returns the commitments for as long as they are of the best chain, and the state that they end in.
func (t *relayTurn) trueHistory() (commitments []relaytypes.Commitment, end nakamoto.State) {
	end = parseState(t.relay.Checkpoint.State)
	for _, commitment := range t.history() {
		states := t.source.traces[string(commitment.Root)].States
		if slices.ContainsFunc(states, func(s nakamoto.State) bool { return !t.source.isBest(s) }) {
			break
		}
		commitments, end = append(commitments, commitment), parseState(commitment.LastState)
	}
	return commitments, end
}

// relayHonestly extends a true history, and repairs a false one in whatever way the relay allows.
func relayHonestly(t *relayTurn) {
	_, end := t.trueHistory()
	run := t.source.bestAfter(end)
	switch isOnEnd := func(s relaytypes.Submission) bool { return parseState(s.Base) == end }; {
	case end.Height == t.relay.Tip.Height:
		if t.relay.Submission == nil {
			t.submit(relaytypes.KindExtension, run, oneIn(t.r, 5))
		}
	case !slices.ContainsFunc(moves.AllPending(t.relay), isOnEnd) && !t.submit(relaytypes.KindBacktrack, run, true):
		t.submit(relaytypes.KindProposal, run, false)
	}
}

// relayLazily submits only a few blocks, which may be stale.
func relayLazily(t *relayTurn) {
	if tip := parseState(t.relay.Tip.State); t.source.isBest(tip) {
		last := min(t.source.best.Height(), tip.Height+t.relay.Params.Confirmations+1)
		t.submit(relaytypes.KindExtension, t.source.bestAfter(tip).Part(tip.Height, last), false)
	}
}

// relayFalsely submits a private branch, in which one state may be forged.
func relayFalsely(t *relayTurn) {
	kind := pick(t.r, relaytypes.KindExtension, relaytypes.KindExtension, relaytypes.KindBacktrack, relaytypes.KindProposal)
	base := parseState(t.relay.Tip.State)
	if history := t.history(); kind != relaytypes.KindExtension && len(history) > 1 {
		slices.Reverse(history)
		base = parseState(pickEarly(t.r, history[1:min(len(history), 8)]).LastState)
	}
	run := t.source.forkAfter(t.r, base, t.relay.Params.Confirmations+between(t.r, 1, 5), t.ctx.BlockTime().Add(-hours(t.r, 0, 6)))
	if oneIn(t.r, 3) {
		run.States[t.r.Intn(len(run.States))].Hash[0] ^= 1
	}
	t.submit(kind, run, oneIn(t.r, 4))
}

func (t *relayTurn) submit(kind relaytypes.Kind, run *evidence.Run, proven bool) bool {
	relayer := t.user()
	move, extension, err := moves.Submit(t.relay, relayer.AddressBech32, kind, run, proven)
	return err == nil && t.offer(relayer, move, extension)
}

// offer sends a submission, and keeps its trace for disputes and reports.
func (t *relayTurn) offer(relayer simtypes.Account, move moves.Move, extension evidence.Extension) bool {
	msg, _ := move.Msg.(*relaytypes.MsgSubmit)
	t.source.traces[string(msg.Commitment.Root)] = &evidence.Run{Base: extension.Base, States: extension.Commitment}
	t.source.traces[string(msg.Commitment.Root)+string(msg.Witness.Root)] = extension.Trace()
	return t.play(relayer, move, &msg.EvidenceIds)
}

// play sends what evidence there is for a move, and then the move with the ids of that evidence.
func (t *relayTurn) play(sender simtypes.Account, move moves.Move, cited *[]string) bool {
	forged := false
	for _, run := range move.Cites {
		headers, whole := t.source.headers(run)
		forged = forged || !whole
		if len(headers) == 0 {
			*cited = append(*cited, relaytypes.EvidenceID(t.relay.Id, run.Base, run.Last()))
			continue
		}
		t.send(sender, t.evidence(sender, run.Base, headers, run.Part(run.Base.Height, run.Base.Height+uint32(len(headers))).States))
		*cited = append(*cited, relaytypes.EvidenceID(t.relay.Id, run.Base, run.States[len(headers)-1]))
	}
	if _, isSubmission := move.Msg.(*relaytypes.MsgSubmit); forged && isSubmission {
		t.mustFail(sender, move.Msg, "it passes off a forged state as proven")
		return false
	}
	return t.send(sender, move.Msg)
}

func (t *relayTurn) evidence(sender simtypes.Account, start nakamoto.State, headers [][]byte, states []nakamoto.State) *relaytypes.MsgAddEvidence {
	msg := &relaytypes.MsgAddEvidence{Sender: sender.AddressBech32, RelayId: t.relay.Id, Start: start.Bytes(), Headers: headers}
	for _, state := range states {
		msg.LatestTime = max(msg.LatestTime, int64(state.Time()))
	}
	return msg
}

func showFalseHeaders(t *relayTurn) {
	sender, best := t.user(), t.source.best
	header := best.Draft(t.ctx.BlockTime()).Header
	best.MissTarget(header)
	msg := t.evidence(sender, best.Tip(), [][]byte{header.Bytes()}, nil)
	msg.LatestTime = header.Timestamp.Unix()
	t.mustFail(sender, msg, "the header lacks its work")
}

func displace(t *relayTurn) {
	target, found := pickWhere(t.r, moves.AllPending(t.relay), func(s relaytypes.Submission) bool { return t.source.isBest(parseState(s.Base)) })
	if !found {
		return
	}
	relayer, old := t.user(), must(moves.Decode(target))
	if move, extension, err := moves.Displace(t.relay, relayer.AddressBech32, old, t.source.bestAfter(old.BaseState), false); err == nil {
		t.offer(relayer, move, extension)
	}
}

// challengeCommitment picks on a true submission too, though less often.
func challengeCommitment(t *relayTurn) {
	target, challenger := t.relay.Submission, t.user()
	if target == nil || t.source.isBest(parseState(target.CommitmentLast)) && !oneIn(t.r, 2) {
		return
	}
	msg := &relaytypes.MsgChallengeCommitment{
		Challenger: challenger.AddressBech32, RelayId: t.relay.Id, SubmissionId: target.Id,
		Form: pick(t.r, challengetypes.FormBisection, challengetypes.FormBisection, challengetypes.FormWhole),
	}
	if target.Proven {
		t.mustFail(challenger, msg, "a proven submission cannot be disputed")
	} else {
		t.send(challenger, msg)
	}
}

func defendHistory(t *relayTurn) {
	target, found := pickWhere(t.r, t.relay.Backtracks, nil)
	if !found {
		return
	}
	commitments, end := t.trueHistory()
	if end.Height < target.DefendedTo || end.Height == target.DefendedTo && end.Height < t.relay.Tip.Height {
		return
	}
	span := moves.DefenceSpan{Run: t.source.bestAfter(t.source.best.State(target.DefendedTo))}
	for _, commitment := range commitments {
		if commitment.FirstHeight > target.DefendedTo {
			span.Commitments = append(span.Commitments, commitment.Range())
		}
	}
	if inPart := len(span.Commitments) > 0 && oneIn(t.r, 3); inPart || end.Height < t.relay.Tip.Height {
		if inPart {
			span.Commitments = span.Commitments[:1]
		}
		span.Run = span.Run.Part(target.DefendedTo, span.Commitments[len(span.Commitments)-1].Last)
	}
	sender := t.user()
	if move, _, err := moves.Defend(t.relay, sender.AddressBech32, must(moves.Decode(target)), span); err == nil {
		msg, _ := move.Msg.(*relaytypes.MsgDefendHistory)
		t.play(sender, move, &msg.EvidenceIds)
	}
}

func confirmBacktrack(t *relayTurn) {
	target, found := pickWhere(t.r, t.relay.Backtracks, func(s relaytypes.Submission) bool { return t.source.isBest(parseState(s.CommitmentLast)) })
	if !found {
		return
	}
	sender, backtrack := t.user(), must(moves.Decode(target))
	if move, err := moves.Confirm(t.relay, sender.AddressBech32, backtrack, t.source.bestAfter(backtrack.BaseState)); err == nil {
		msg, _ := move.Msg.(*relaytypes.MsgConfirmBacktrack)
		t.play(sender, move, &msg.EvidenceIds)
	}
}

func takeOver(t *relayTurn) {
	contest, found := pickWhere(t.r, t.relay.Contests, nil)
	if !found {
		return
	}
	challenger := t.user()
	if msg := moves.TakeOver(challenger.AddressBech32, contest.Submission); contest.TakeoverEnd == nil {
		t.mustFail(challenger, msg, "its dispute is open")
	} else {
		t.send(challenger, msg)
	}
}

func object(t *relayTurn) {
	if proposal, sender := t.relay.Proposal, t.user(); proposal != nil {
		t.send(sender, &relaytypes.MsgObject{Sender: sender.AddressBech32, RelayId: t.relay.Id, SubmissionId: proposal.Id})
	}
}
