// Package attacksearch searches for attacks on the relay. It plays a cheat's moves against the real app and
// one real watcher, in memory and on small parameters: first every short plan, then random ones from seeds.
// It searches for attacks on a pool in the same way.
//
// # Running it
//
// TestSearch is short without flags. It takes these:
//
//	-search.duration 20m   search for this long: fillers for up to 15% of it, the exhaustive search until
//	                       65% at the latest, and random plans for the rest
//	-search.depth 2        the moves in the longest plan of the exhaustive search (1)
//	-search.seed 1000      the first seed of the random search (1)
//
// So a long search is:
//
//	go test -v -timeout 0 -run 'TestSearch$' ./internal/testutil/attacksearch -search.duration 20m -search.depth 2
//
// A finding is shrunk, and printed with the transcript of its game. To play it, or any plan, again:
//
//	go test -v -run TestReplay ./internal/testutil/attacksearch -search.replay 'listening: 0 extend forged tip; 1 challenge'
//
// # The rules
//
//   - No false commitment is accepted on a true base.
//   - No lock mints from a block with fewer than c confirmations, or from a false history while the watcher's
//     backtrack is pending.
//   - A block is in the history within growthBound windows of its last confirmation. A false history is true
//     again within repairBound windows of the watcher's start, or deepRepairBound if it is deep. For each window
//     beyond those, the cheat must lose 90% of a deposit.
//   - An invalid commitment that outweighs the source, and is disputed, costs as much.
//   - The watcher forfeits nothing, and no deposit of its stays held.
//   - Nothing panics, and no block fails.
//
// # A game
//
// The source finds one block in each tick, and the cheat mines one in every two on a fork of its own. Once that
// is more than c blocks long, it stays at least two behind the source. A window is four ticks. The cheat has all the
// deposits that it wants, and two accounts, so it can play both sides. It sees the watcher's transaction before each
// block, and puts its own before or after it.
//
// Most games run the app's message and query routers and its modules' timers on a copy of the stores, with no
// signatures or fees. A game with fillers, and each finding, is played in full: the watcher sends through a
// host.Sender, CometBFT's mempool and the app's PrepareProposal, and each block is committed.
//
// The search does not vary the source's difficulty, and sends no bulletproofs. The watcher's node is always up
// to date, and no gap between the source's blocks is long enough to make it look stale.
//
// # Moves
//
// A move is its first tick, a verb, the verb's words, how it repeats, and its place in the block:
//
//	extend BLOCKS LENGTH unproven|proven|bluffed   submit on the tip; bluffed makes the witness up
//	backtrack BASE true|private LENGTH             like extend, it displaces whatever is in its place
//	propose BASE BLOCKS LENGTH
//	challenge whole|bisection any|own|watchers     dispute the pending extension
//	answer low|high                                make the move that is due in a dispute, pointing low or high
//	concede as-challenger|as-defender
//	take-over                                      take over a contest
//	confirm true|private all|one-more              add work to a backtrack
//	object                                         stop the pending proposal
//	defend true|private                            show those blocks as the history, against a backtrack
//	copy evidence|everything                       send what the watcher has in the mempool as its own
//	fork source-tip|history-tip|last-true          start its fork again from there
//	orphan                                         the source replaces its last c − 1 blocks
//	delay                                          the source's next block comes a tick late
//	halt                                           the host stops, with the watcher's transaction waiting
//	fill half-blocks|whole-blocks PRICE            send fillers, for at most fillerBudget deposits
//
// BLOCKS are the source's (true), the fork's (private), or made up and dated now (forged) or long ago (backdated).
// The source's may have one forgery planted among them, or their work inflated. Where valid blocks run out, forged
// ones follow. LENGTH is the least that the relay would take, or ends at the oldest block that is still recent, the
// last confirmed one, the tip, or ahead of that. BASE is the end of the last true commitment (last-true), of the one
// before it (lower) or of the last but one (top), the checkpoint, or the lowest base that has no backtrack (vacant).
// PRICE is cheap, dear or dearest, or is just above the watcher's (topping).
//
// A move is made once, in each-block, at each-tick, every-2-ticks, every-3-ticks or every-5-ticks, at-closing
// (in the last block of any window) or when-watcher-sends. It goes first or last in its block.
//
// # Games on a pool
//
// TestPoolSearch takes the same flags, and a quarter of the duration. In its games an honest Crosser reserves, pays,
// pays the same head again, and redeems what it was quoted. An honest Reporter reports all that the true history holds.
// The cheat is a stranger and a Relayer in each position. It is also the sponsor in pool-sponsor, the Operator in
// pool-operator, and both in pool-all. In pool-stranger it is neither. An honest Operator declines and refunds what has
// not minted, and pays what it owes. The rules are:
//
//   - No output counts or mints twice.
//   - A transaction with a payment memo or an own memo makes no later payment.
//   - No output both mints and is declined, which is what lets the Operator refund it.
//   - A Crosser whose payment has been reported has what it was quoted, and can redeem that for coins or collateral.
//   - In any 24 hours the pool's bridges draw at most its daily limit, from a true history or a false one.
//   - The audit balances, and nothing panics.
//
// A tick is an hour, in which the source's new blocks enter the history. There is no watcher: a forged block enters, and
// the history is repaired two ticks later. A game has at most two forgeries and cuts. The cheat forges no spend and no
// payment of a withdrawal, because the peg has no defence against those but the relay. A sponsor reserves what it was
// asked to, because the client's own tests cover one that lies.
//
//	reserve least|all-room                reserve for itself
//	end-early HEAD, notice HEAD           end a crossing early, or give notice on its bridge
//	fund, withdraw all|half, close        change the pool's collateral, or close it
//	terms dear|tight|unlimited            raise the fee and the minimum lock, or change the daily limit
//	decline, refund                       decline every output that it can, or refund those that are declined
//	retire HEAD all|part, burn            burn its tokens against a bridge, or against the queue
//	claim HEAD                            claim what is missing
//	pay HEAD VALUES MEMO                  pay a head
//	move HEAD back|away MEMO              spend all that a head holds
//	pay-out in-full|short                 pay the open withdrawals
//	report newest-first|oldest-first|old-proofs
//	forge HEAD VALUES|copies              forge a block with a payment, or with every transaction so far, and report it
//	cut recent|all keeping|reversing|losing   have the source reorganise; losing drops the cheat's own payments
//	wait                                  let a day pass
//
// HEAD is the Crosser's (crossers) or that of the cheat's latest bridge (own). VALUES are the whole reserved amount, a
// part, crumbs around the least that counts, one-short of what is unpaid, or many large outputs. MEMO is no-memo, own-memo,
// payment-memo or lock-memo. A move is made once, at each-tick, or once the Crosser has reached a stage: when-reserved,
// when-paid, when-minted, when-paid-again, when-reported-again or when-burned. It goes first or last in its tick.
package attacksearch
