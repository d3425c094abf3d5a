# Each threat has guards. A guard is removed by replacing `find`, which must occur once in the package
# `in` and within a function, with `put`. Its `test` must then fail. The test is in the same package
# unless `of` names another.

- threat: A valid fork drains honest Challengers
  guards:
    - guard: The watcher displaces a lighter fork, and does not dispute it
      in: internal/agent/watcher
      find: s.answerFork(c)
      put: s.add(s.challenge(c))
      of: internal/agent/watcher
      test: TestOneWatcherBeatsEachCheat/a_valid_orphan

- threat: An honest submission cannot be defended
  guards:
    - guard: Difficulty is rounded exactly as Dogecoin rounds it
      in: pkg/nakamoto
      find: (span-aim)/8
      put: (span-aim)>>3
      test: TestRealHeadersPassEveryCheckThatTheirAncestorsAllow
    - guard: A convicted Relayer stops submitting
      in: internal/agent/watcher
      find: if s.conviction != "" {
      put: if false {
      of: internal/agent/watcher
      test: TestWatcherStopsSubmittingAfterOneConviction

- threat: A block dated in the future disables honest agents
  guards:
    - guard: A dispute is judged by the submission's own latest time
      in: x/relay/keeper
      find: piece.Run(contest.Submission.LatestTime)
      put: piece.Run(contest.Submission.LatestTime + 3600)
      of: x/relay
      test: TestTheVerdictOnOddTimesDoesNotDependOnWhenItIsHeard
    - guard: A Relayer names the greatest time in its trace, not the last
      in: internal/client/evidence
      find: max(latest, int64(state.Time()), int64(state.MedianTime()))
      put: int64(state.Time())
      of: internal/agent/watcher
      test: TestOddTimesDoNotDisableTheWatcher

- threat: Disputes stall the relay for free, or tie up every honest deposit
  guards:
    - guard: A Challenger who loses burns a fee
      in: x/relay/keeper
      find: paid, r.Params.DisputeFee(),
      put: paid, math.ZeroInt(),
      of: x/relay
      test: TestOnePartyOnBothSidesAlwaysLosesCoins
    - guard: With the most disputes open, only proven extensions are taken
      in: x/relay/keeper
      find: len(contests) >= int(r.Params.MaxOpenDisputes)
      put: len(contests) < 0
      of: x/relay
      test: TestAFloodOfDisputesTiesUpThreeDepositsAndStallsNothing

- threat: AuxPoW's parent hash field is trusted
  guards:
    - guard: No rule reads it
      in: pkg/nakamoto
      find: "case aux.CoinbaseIndex != 0:"
      put: "case aux.CoinbaseIndex != 0 || aux.ParentHash != chainhash.Hash{} && aux.ParentHash != aux.Parent.BlockHash():"
      test: TestParentHashFieldNeverChangesTheVerdict

- threat: A rule of AuxPoW is left out
  guards:
    - guard: The parent has another chain id
      in: pkg/nakamoto
      find: chainID(aux.Parent.Version) == chainID(h.Version)
      put: "false"
      test: TestMinedAuxPoWBreakingOneRuleGetsThatRulesError
    - guard: The chain root follows the marker at once
      in: pkg/nakamoto
      find: "!bytes.HasSuffix(beforeRoot, marker)"
      put: "false"
      test: TestMinedAuxPoWBreakingOneRuleGetsThatRulesError
    - guard: The chain branch has at most 30 hashes
      in: pkg/nakamoto
      find: "case depth > maxChainBranch:"
      put: "case false:"
      test: TestMinedAuxPoWBreakingOneRuleGetsThatRulesError
    - guard: The parent's coinbase has an input
      in: pkg/nakamoto
      find: " || len(aux.Coinbase.TxIn) == 0"
      put: ""
      test: TestMinedAuxPoWBreakingOneRuleGetsThatRulesError

- threat: An idle relay accepts another history
  guards:
    - guard: A proven trace with more work displaces a fork
      in: x/relay/keeper
      find: types.WorkBetween(old.heaviest, p.witnessLast).Sign() <= 0
      put: "true"
      of: x/relay
      test: TestAProvenTraceWithMoreWorkDisplacesAForkAtNoCost
    - guard: No trace reaches more than 2 hours ahead
      in: x/relay/keeper
      find: unix > limit
      put: "false"
      of: x/relay
      test: TestLatestTimeMayBeTwoHoursAheadAndNoMore

- threat: A deep reorganisation goes unnoticed by the peg
  guards:
    - guard: Each block has the pegs follow cuts of the history
      in: x/bridge/keeper
      find: err := k.followCuts(ctx)
      put: err := error(nil)
      of: x/bridge
      test: TestAReorganisationDeeperThanTheConfirmationsIsFollowedAndItsLossCanBeClaimed

- threat: A 64-byte transaction passes as a node of the tree
  guards:
    - guard: A transaction lies as deep as the coinbase
      in: pkg/nakamoto
      find: depth != len(proof.CoinbaseBranch)
      put: "false"
      test: TestForgeryBelowA64ByteTransactionIsRefused
    - guard: That coinbase is a true one
      in: pkg/nakamoto
      find: "!blockchain.IsCoinBaseTx(coinbase)"
      put: "false"
      test: TestCoinbaseMustBeATrueOneAtIndexZero

- threat: One leaf proves at several positions
  guards:
    - guard: An index has no surplus bits
      in: pkg/nakamoto
      find: proof.Index>>depth != 0
      put: "false"
      test: TestExactlyOneIndexVerifiesForEachLeaf
    - guard: The copy that pads a tree proves nothing
      in: pkg/nakamoto
      find: side == 1 && sibling == node
      put: side == 2 && sibling == node
      test: TestExactlyOneIndexVerifiesForEachLeaf
    - guard: A state proves only within its commitment's heights
      in: pkg/rangetree
      find: "!n.Contains(position)"
      put: "false"
      test: TestALeafProvesAtExactlyOnePosition

- threat: A valid transaction is too large to report
  guards:
    - guard: The parser's only limit is the bytes that it is given
      in: pkg/nakamoto
      find: count > uint64(len(d.rest)/itemSize)
      put: count > uint64(min(len(d.rest)/itemSize, 11_000))
      test: TestBlockSizedTransactionsOfEveryShapeParseAndProve
    - guard: A large report is applied in parts that each fit a host block
      in: x/bridge/keeper
      find: k.newHeadBatch(p, reportBudget)
      put: k.newHeadBatch(p, 1<<30)
      of: x/bridge
      test: TestATheftThatFillsASourceBlockIsReportedInParts

- threat: One payment settles several withdrawals
  guards:
    - guard: An output is used once
      in: x/bridge/keeper
      find: payment.Used = true
      put: payment.Used = false
      of: x/bridge
      test: TestTwoLikeBurnsNeedTwoPayments
    - guard: No payment made before a burn can name it
      in: x/bridge/keeper
      find: .HeaderHash(), number)
      put: .HeaderHash()[:0], number)
      of: x/bridge
      test: TestAWithdrawalIDDependsOnTheBlockThatHoldsItsBurn

- threat: A theft is disguised as a payment
  guards:
    - guard: A payment's spends count like any other's
      in: x/bridge/keeper
      find: spent.SpentHeight = r.shownAt(spent.SpentHeight)
      put: if len(r.memo.Settlements) == 0 { spent.SpentHeight = r.shownAt(spent.SpentHeight) }
      of: x/bridge
      test: TestATheftDisguisedAsAPaymentShowsAsMissing
    - guard: A burn cannot name a head
      in: x/bridge/keeper
      find: k.checkNoHead(ctx, p, template.Address)
      put: error(nil)
      of: x/bridge
      test: TestABadBurnIsRefused

- threat: An Operator pays on time, and still defaults
  guards:
    - guard: A deadline waits for the history and the grace period
      in: x/bridge/keeper
      find: now.Reached(passes)
      put: now.Reached(passes) || true
      of: x/bridge
      test: TestAStalledRelayCostsNobodyTheirCollateral

- threat: A burn names an address that can never be proven paid
  guards:
    - guard: The address is a standard one of the network
      in: x/bridge/keeper
      find: types.ParseAddress(p.network, "address", msg.Address)
      put: msg.Address, nil
      of: x/bridge
      test: TestABadBurnIsRefused

- threat: An honest Operator is taken for a thief
  guards:
    - guard: Change that returns to a head counts as held
      in: x/bridge/keeper
      find: for i, index := range legal {
      put: for i, index := range legal { if amount.IsZero() { break }
      of: x/bridge
      test: TestChangeFeesAndAStrangersDustAreNoTheft

- threat: A lock lacks the expected memo or shape
  guards:
    - guard: Without a lock memo, a memo bridge mints nothing
      in: x/bridge/keeper
      find: "case r.memo.Lock == nil:"
      put: "case r.memo.Lock == nil && false:"
      of: x/bridge
      test: TestEachOddMemoLockHasItsDocumentedResult
    - guard: Outputs to one head add up
      in: x/bridge/types
      find: true, sum.Add(value)
      put: true, value
      of: x/bridge
      test: TestEachOddMemoLockHasItsDocumentedResult

- threat: The source network will not carry a withdrawal
  guards:
    - guard: The Operator merges coins that are too many for one payment
      in: internal/agent/operator
      find: len(locked) <= maxHeadCoins
      put: "true"
      of: internal/agent/operator
      test: TestOperatorPaysFromTwoThousandSmallOutputs
    - guard: It raises the fee of a payment that is stuck
      in: internal/agent/operator
      find: if r.isStuck() ||
      put: if false ||
      of: internal/agent/operator
      test: TestOperatorBumpsAStuckFeeAndAnyVersionMayConfirm
    - guard: A share that is too small is paid in collateral
      in: x/bridge/keeper
      find: amount.LT(math.NewInt(p.network.MinPayment()))
      put: "false"
      of: x/bridge
      test: TestAShareTooSmallToCarryIsPaidInCollateralOrStaysUnburned

- threat: Unbounded work halts the host
  guards:
    - guard: A block looks at a bounded number of deadlines
      in: x/bridge/keeper
      find: done < deadlinesPerBlock
      put: "true"
      of: x/bridge
      test: TestAFloodOfDeadlinesDrainsWithCappedWorkPerBlock/thousands
    - guard: A burn takes a bounded number of bridges
      in: x/bridge/keeper
      find: len(shares) == types.MaxBridgesPerBurn
      put: "false"
      of: x/bridge
      test: TestABurnAcrossThousandsOfTinyBridgesStopsAtItsBound
    - guard: Only the native coin reaches the validators' rewards
      in: app
      find: app.BankKeeper.AppendSendRestriction(nativeRewardsOnly())
      put: _ = nativeRewardsOnly
      test: TestOnlyTheNativeCoinReachesTheRewards

- threat: An export forgets which outputs were used
  guards:
    - guard: An import keeps every mark on an output
      in: x/bridge/keeper
      find: txid, err := types.ParseTxid(output.Txid)
      put: txid, err := types.ParseTxid(output.Txid); output.Used, output.Credited = false, false
      of: x/bridge
      test: TestAnExportKeepsEveryRecordAndNoOldProofCountsAgain

- threat: A module account is named as a recipient
  guards:
    - guard: A registration cannot name one
      in: x/bridge/keeper
      find: "k.vault.Payee(\"recipient\", cmp.Or(msg.Recipient, msg.Crosser))\n\tif err != nil {\n\t\treturn nil, err\n\t}\n\tb,"
      put: "modkit.ParseAccount(\"recipient\", cmp.Or(msg.Recipient, msg.Crosser))\n\tif err != nil {\n\t\treturn nil, err\n\t}\n\tb,"
      of: x/bridge
      test: TestNoModuleAccountCanBeARecipientAndDonationsUnbalanceNothing
    - guard: A reservation cannot name one
      in: x/bridge/keeper
      find: "k.vault.Payee(\"recipient\", cmp.Or(msg.Recipient, msg.Crosser))\n\tif err != nil {\n\t\treturn nil, err\n\t}\n\trequest,"
      put: "modkit.ParseAccount(\"recipient\", cmp.Or(msg.Recipient, msg.Crosser))\n\tif err != nil {\n\t\treturn nil, err\n\t}\n\trequest,"
      of: x/bridge
      test: TestABadReservationIsRefused
    - guard: A memo that names one mints nothing
      in: x/bridge/keeper
      find: r.bank.BlockedAddr(r.memo.Lock.Recipient)
      put: "false"
      of: x/bridge
      test: TestNoModuleAccountCanBeARecipientAndDonationsUnbalanceNothing

- threat: Nodes reach different states
  guards:
    - guard: No loop follows the order of a map
      in: x/bridge/keeper
      find: range h.touched {
      put: range h.byID { b := touchedBridge{b, b.Held}
      of: internal/testutil/determinism
      test: TestConsensusCodeIsDeterministic
    - guard: Time comes from the block
      in: x/bridge/keeper
      find: return sdk.UnwrapSDKContext(ctx).BlockTime()
      put: _ = sdk.UnwrapSDKContext(ctx); return time.Now()
      of: internal/testutil/determinism
      test: TestConsensusCodeIsDeterministic
    - guard: There is no floating point
      in: x/bridge/keeper
      find: now.Add(retryDelay)
      put: now.Add(time.Duration(retryDelay.Seconds() * 1e9))
      of: internal/testutil/determinism
      test: TestConsensusCodeIsDeterministic
    - guard: No query reads the stores while a block is committed
      in: app
      find: SetQueryMultiStore(querystore.Guard(app.CommitMultiStore(), &app.locks.commit))
      put: SetQueryMultiStore(querystore.Guard(app.CommitMultiStore(), &new(locks).commit))
      test: TestAQueryDuringACommitSeesOnlyItsOwnBlock
    - guard: No cache outlives a state sync
      in: app
      find: base.CommitMultiStore().SetInterBlockCache(nil)
      put: _ = base
      test: TestATransactionDuringStateSyncLeavesNoTrace

- threat: An Operator pays twice after a restart
  guards:
    - guard: Any two versions of a payment spend a coin in common
      in: internal/agent/operator
      find: "Forced: v.withKeys(own[first:last]), FeeCoins: v.withKeys(slices.Concat(own[:first], own[last:]))"
      put: "FeeCoins: v.withKeys(slices.Concat(own[first:last], own[:first], own[last:]))"
      of: internal/agent/operator
      test: TestOperatorPaysOnceThoughItAndItsNodeForgetAPayment
    - guard: It learns what it has paid from the source's blocks
      in: internal/agent/operator
      find: paid[payment.Withdrawal] = true
      put: paid[payment.Withdrawal] = false
      of: internal/agent/operator
      test: TestOperatorPaysOnceThoughItAndItsNodeForgetAPayment

- threat: A stale account sequence silences an agent
  guards:
    - guard: A transaction is signed again if another took its sequence
      in: internal/client/host
      find: return errors.Is(err, sdkerrors.ErrWrongSequence)
      put: return false
      test: TestClient/a_sequence_taken_from_outside
    - guard: One that the node dropped is signed again once it has expired
      in: internal/client/host
      find: errors.Is(err, sdkerrors.ErrTxTimeoutHeight) &&
      put: false &&
      test: TestClient/a_faulty_broadcast

- threat: Dogecoin's RPC is taken for Bitcoin's
  guards:
    - guard: Dogecoin Core is asked with booleans
      in: internal/source/rpc
      find: "case !c.onBitcoin():\n\t\treturn verbose"
      put: "case false:\n\t\treturn verbose"
      test: TestClientReadsCoresChainReplies
    - guard: The embedded network refuses what Dogecoin Core refuses
      in: internal/source/regtest
      find: n.chain.byHash[args.hash(0)], args.flag(1, true)
      put: n.chain.byHash[args.hash(0)], args.level(1, true) > 0
      test: TestServerAnswersAsDogecoinCoreDid

- threat: A cheat fills blocks to keep the watcher out
  guards:
    - &byPrice
      guard: A proposer takes transactions by price
      in: app
      find: app.pool.Propose(block, req.Height, req.Time)
      put: req.Txs
      of: internal/agent/watcher
      test: TestAChallengeGetsPastAQueueOfFillers
    - guard: An urgent move that finds the mempool full is broadcast again right after the next block
      in: internal/client/host
      find: if IsUrgent(ctx) && !o.inDoubt && errors.Is(o.err, sdkerrors.ErrMempoolIsFull) {
      put: if false {
      of: internal/client/host
      test: TestAnUrgentSendEntersAFullMempoolRightAfterTheNextBlock

- threat: A forger stalls the relay by displacing itself
  guards:
    - &oneUnproven
      guard: On one base only the first displacement may be unproven
      in: x/relay/keeper
      find: "r.standing.TipDropped = true\n\treturn nil"
      put: return nil
      of: internal/agent/watcher
      test: TestTheRelayAdvancesThoughAForgerKeepsDisplacingItself
    - guard: A proven trace gives way only to one with as much work
      in: x/relay/types
      find: "case old.Proven && WorkBetween(oldEnds.Heaviest, ends.Heaviest).Sign() < 0:"
      put: "case false:"
      of: internal/agent/watcher
      test: TestTwoProvenSubmissionsCannotDisplaceEachOtherForEver
    - guard: A fork must lead a proven trace by half a block's work
      in: x/relay/types
      find: (!old.Proven || lead.Lsh
      put: (true || lead.Lsh
      of: x/relay
      test: TestAProvenTraceGivesWayOnlyToALeadOfHalfABlock

- threat: A one-block proposal voids each longer extension
  guards:
    - guard: The watcher objects to a proposal that is stale, or shorter than the pending extension
      in: internal/agent/watcher
      find: "case s.history.verdict == isTrue && (c.Stale || s.extension != nil && s.extension.Last.Height > c.Last.Height):"
      put: "case false:"
      of: internal/testutil/attacksearch
      test: TestEarlierFindings/a_stale_proposal_that_voids_extensions

- threat: A forger saves its deposit by challenging itself
  guards:
    - guard: A contest that was won without showing every state can be taken over
      in: x/relay/keeper
      find: if isInconclusive(dispute) {
      put: if false {
      of: internal/agent/watcher
      test: TestAForgerLosesItsDeposit
    - guard: The watcher takes over what it would have challenged
      in: internal/agent/watcher
      find: if s.wouldHaveChallenged(c) {
      put: if false {
      of: internal/agent/watcher
      test: TestAForgerLosesItsDeposit
    - guard: Whoever takes a contest over cannot concede
      in: x/relay/keeper
      find: claim.Final = true
      put: claim.Final = false
      of: x/relay
      test: TestAForgerWhoTakesItsOwnContestOverCannotConcedeAsTheChallenger

- threat: A lock mints with too few confirmations
  guards:
    - &confirmations
      guard: The watcher challenges a true commitment that lacks them
      in: internal/agent/watcher
      find: "case unconfirmed && s.isFresh():"
      put: "case false:"
      of: internal/agent/watcher
      test: TestNothingMintsWithFewerThanCConfirmations

- threat: A backtrack cuts a history that has more work
  guards:
    - guard: It must outweigh the proven commitments after its base
      in: x/relay/keeper
      find: if types.WorkBetween(proven, p.commitmentLast).Sign() <= 0 {
      put: if false {
      of: internal/agent/watcher
      test: TestAProvenHistoryIsNotCutByLessWork

- threat: A repair is blocked, punished or outrun
  guards:
    - &confirming
      guard: The watcher adds the work of each new block to a repair
      in: internal/agent/watcher
      find: if move, err := moves.Confirm(s.relay, s.me, c.Pending, c.own); s.built(err) {
      put: if move, err := moves.Confirm(s.relay, s.me, c.Pending, c.own); s.built(err) && false {
      of: internal/agent/watcher
      test: TestAMinorityForkCannotConvictARepair
    - &outweighed
      guard: A lighter backtrack on a lower base is cancelled
      in: x/relay/keeper
      find: higher.base.Height <= p.DefendedTo &&
      put: false &&
      of: internal/agent/watcher
      test: TestOneWatcherBeatsEachCheat/a_lighter_fork_from_a_lower_base,_just_ahead_of_the_repair
    - guard: A stale backtrack gives way only to one that is not stale
      in: x/relay/types
      find: "case old.Kind.IsBacktrack() && p.IsStale(base, ends.Commitment, now):"
      put: "case false:"
      of: internal/agent/watcher
      test: TestOneWatcherBeatsEachCheat/a_true_stale_backtrack_in_the_repair's_place
    - guard: A backtrack that is outweighed loses its deposit
      in: x/relay/keeper
      find: r.cancel(ctx, p, higher.Relayer)
      put: r.dismiss(ctx, p, types.RemovalVoid)
      of: internal/agent/watcher
      test: TestANeedlessBacktrackDoesNotEscapeEachDefenceByMovingUp
    - guard: The watcher defends against the lowest backtrack first
      in: internal/agent/watcher
      find: due := slices.MinFunc(s.backtracks, func(a, b candidate) int { return a.due.Compare(b.due) }).due
      put: due := c.due
      of: internal/agent/watcher
      test: TestBacktracksThatEvictEachOtherDoNotKeepARepairOut
    - &deepPause
      guard: A deep backtrack pauses reports
      in: x/relay/keeper
      find: pauses := p.Kind.IsBacktrack()
      put: pauses := p.Kind == types.KindBacktrack
      of: internal/agent/watcher
      test: TestNothingMintsWhileADeepRepairIsPending

- threat: A halt of the host fines an honest Relayer
  guards:
    - guard: A submission that has gone stale in the mempool is refused
      in: x/relay/keeper
      find: if p.Stale && msg.UnlessStale {
      put: if false {
      of: internal/agent/watcher
      test: TestAHaltFinesNoHonestRelayer

- threat: A sponsor ends a pool's crossing just before the payment is reported
  guards:
    - &onlyRecipient
      guard: Only the recipient may end it early
      in: x/bridge/keeper
      find: b.Pool != nil && b.Registration.Recipient != crosser.String()
      put: b.Pool != nil && b.Registration.Recipient != crosser.String() && b.Registration.Crosser != crosser.String()
      of: x/bridge
      test: TestNeitherTheSponsorNorTheOperatorCanKeepAReservedAmountFromMinting

- threat: An Operator's own coins mint at a pool's head
  guards:
    - &paymentMemo
      guard: A payment memo makes no later payment
      in: x/bridge/types
      find: return m.Own || len(m.Settlements) > 0
      put: return m.Own
      of: x/bridge
      test: TestChangeMergesAndTopUpsNeverMint
    - guard: An own memo makes no later payment
      in: x/bridge/types
      find: return m.Own || len(m.Settlements) > 0
      put: return len(m.Settlements) > 0
      of: x/bridge
      test: TestChangeMergesAndTopUpsNeverMint

- threat: A later payment to a pool's head mints twice, or mints and is refunded
  guards:
    - &laterUsed
      guard: A later payment that mints is marked as used
      in: x/bridge/keeper
      find: output.Used, output.Credited, output.Later = true, true, true
      put: output.Credited, output.Later = true, true
      of: x/bridge
      test: TestEachLaterPaymentMintsWholeOnTheBridgesOwnTerms
    - &usedAfterCut
      guard: That mark outlasts a cut of the history
      in: x/bridge/keeper
      find: "if uncredited {\n\t\t\toutput.Used"
      put: "if uncredited || output.Later {\n\t\t\toutput.Used"
      of: x/bridge
      test: TestAfterACutNoLaterPaymentMintsAgainAndNoDeclineIsForgotten
    - &declinedUsed
      guard: A declined output never mints
      in: x/bridge/keeper
      find: declined.Used, declined.Declined = true, true
      put: declined.Declined = true
      of: x/bridge
      test: TestADeclinedPaymentNeverMintsAndAMintedOneCannotBeDeclined
    - guard: An output that has minted cannot be declined
      in: x/bridge/keeper
      find: if !b.IsWaitingPayment(waiting) {
      put: if !b.IsWaitingPayment(waiting) && !waiting.Later {
      of: x/bridge
      test: TestADeclinedPaymentNeverMintsAndAMintedOneCannotBeDeclined

- threat: A false history draws all of a pool's free collateral
  guards:
    - &dailyLimit
      guard: A pool commits at most its daily limit
      in: x/bridge/types
      find: if p.Terms.DailyLimit.IsZero() {
      put: if true {
      of: x/bridge
      test: TestAFalseHistoryDrawsNoMoreThanTheDailyLimit

- threat: Somebody takes or chooses a pool's next head
  guards:
    - guard: The head depends on the hash of the block that opens its bridge
      in: x/bridge/keeper
      find: bridgeID, sdk.UnwrapSDKContext(ctx).HeaderHash())
      put: bridgeID, nil)
      of: x/bridge
      test: TestThePoolsKeyAndTheTweakGiveTheHeadsKey

- threat: The chain picks a dear pool for a Crosser
  guards:
    - guard: At the lowest y it takes the pool that delivers most
      in: x/bridge/keeper
      find: other.received.BigInt().Cmp(o.received.BigInt())
      put: "0"
      of: x/bridge
      test: TestInvariantsHoldWhateverTheRolesDoWithPools

- threat: A validator signs two blocks and keeps its stake
  guards:
    - guard: A light-client attack is punished like a duplicate vote
      in: internal/chain/penalty
      find: evidence.Type() == comet.LightClientAttack
      put: "false"
      of: app
      test: TestADoubleSignIsSlashedOnceAndItsValidatorNeverReturns
    - guard: No new validator can use a tombstoned key
      in: internal/chain/penalty
      find: h.keeper.Slashing.IsTombstoned(ctx, signer)
      put: signer == nil
      of: app
      test: TestADoubleSignIsSlashedOnceAndItsValidatorNeverReturns
    - guard: Evidence of an earlier offence still counts after a tombstone
      in: internal/chain/penalty
      find: since >= info.StartHeight
      put: "true"
      of: app
      test: TestReportingItselfForAHeightOfLittlePowerSavesAValidatorNothing
    - guard: Stake cannot be handed to another account by rounding
      in: internal/chain/penalty
      find: .Ceil().TruncateInt().LT(amount)
      put: .IsNegative()
      of: app
      test: TestNobodyCanDelegateWhereASharePriceWouldRoundTheCoinsAway

- threat: A delegator makes a slash halt the chain
  guards:
    - guard: Rewards allow for rounding by other delegators
      in: internal/chain/penalty
      find: .Add(roundingMargin)
      put: ""
      of: app
      test: TestRoundingAtADestinationDoesNotHaltTheChain

- threat: Inflation mints WOW[y], or halts an upgraded chain
  guards:
    - guard: Only the native coin can be minted
      in: app
      find: params.MintDenom != NativeDenom
      put: "false"
      test: TestOnlyTheNativeCoinIsMinted
    - guard: A plain account at the module's address is taken over
      in: app
      find: taken != nil {
      put: taken != nil && false {
      test: TestAGenesisWithoutMintHasNoInflationUntilGovernanceSetsIt

# These remove guards from above again. The search is told nothing of the attack, and must find it.
- threat: The search for attacks misses one
  guards:
    - {<<: *byPrice, guard: It finds that fillers stall the relay, of: internal/testutil/attacksearch, test: TestSearch/flood}
    - {<<: *oneUnproven, guard: It finds the forger who displaces itself, of: internal/testutil/attacksearch, test: TestSearch/listening}
    - {<<: *confirmations, guard: It finds the mint with too few confirmations, of: internal/testutil/attacksearch, test: TestSearch/many-confirmations}
    - {<<: *deepPause, guard: It finds the mint during a deep repair, of: internal/testutil/attacksearch, test: TestSearch/forged-deep}
    - {<<: *confirming, guard: It finds the lighter fork that convicts a repair, of: internal/testutil/attacksearch, test: TestSearch/forked}
    - {<<: *outweighed, guard: It finds the lighter fork that undoes a repair, of: internal/testutil/attacksearch, test: TestSearch/forged-long-ago}

- threat: The search for attacks on a pool misses one
  guards:
    - {<<: *onlyRecipient, guard: It finds the sponsor who ends a crossing early, of: internal/testutil/attacksearch, test: TestPoolSearch/pool-sponsor}
    - {<<: *declinedUsed, guard: It finds the refunded payment that mints, of: internal/testutil/attacksearch, test: TestPoolSearch/pool-sponsor}
    - {<<: *paymentMemo, guard: It finds the change that mints, of: internal/testutil/attacksearch, test: TestPoolSearch/pool-stranger}
    - {<<: *laterUsed, guard: It finds the later payment that mints twice, of: internal/testutil/attacksearch, test: TestPoolSearch/pool-stranger}
    - {<<: *usedAfterCut, guard: It finds the second mint after a cut, of: internal/testutil/attacksearch, test: TestPoolSearch/pool-stranger}
    - {<<: *dailyLimit, guard: It finds the draw beyond the daily limit, of: internal/testutil/attacksearch, test: TestPoolSearch/pool-stranger}
