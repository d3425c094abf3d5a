package attacksearch

import (
	"slices"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// ticksToRepair is how long a forged history stands. These games assume that the watcher has missed it.
const ticksToRepair = 2

// poolSource is what a game on a pool has put on the source chain, or forged.
type poolSource struct {
	txs []*sourceTx
	// mempool goes into the next true block, and forged into a block that the cheat makes up.
	mempool, forged []*sourceTx
	// headCoins holds the unspent outputs of each bridge's head.
	headCoins map[uint64][]headCoin
	// proofs has every proof that has been reported, from any history.
	proofs []provenTx
	// upsets counts the false histories and cuts, and repairAt is the tick at which the latest is repaired.
	upsets, repairAt int
	madeUp           uint32
}

// sourceTx is a transaction that concerns one bridge.
type sourceTx struct {
	tx     *wire.MsgTx
	bridge uint64
	// outputs are those to the bridge's head, and value is their sum.
	outputs []uint32
	value   int64
	// operators says that it has a payment memo or an own memo, and cheats that it is a payment of the cheat's to a head.
	operators, cheats bool
	// reported says that the honest Reporter has reported it since the last cut.
	reported bool
	// counted is how much of it has counted towards a crossing or minted. declined and refunded are parts of it too.
	counted, declined, refunded int64
}

type provenTx struct {
	*sourceTx
	proof relaytypes.TransactionProof
}

type headCoin struct {
	point wire.OutPoint
	value int64
}

// newCoin returns an output that no other transaction spends.
func (g *poolGame) newCoin() []wire.OutPoint {
	g.madeUp++
	return []wire.OutPoint{{Hash: g.cheatsLock.TxHash(), Index: 1000 + g.madeUp}}
}

func payTo(address string, value int64) *wire.TxOut {
	return wire.NewTxOut(value, mustGet(network.AddressScript(address)))
}

func (g *poolGame) track(tx *wire.MsgTx, b bridgetypes.Bridge, operators bool) *sourceTx {
	t := &sourceTx{tx: tx, bridge: b.Id, operators: operators}
	for index, out := range tx.TxOut {
		if address, _ := network.ScriptAddress(out.PkScript); address == b.Head {
			t.outputs, t.value = append(t.outputs, uint32(index)), t.value+out.Value
		}
	}
	g.txs = append(g.txs, t)
	return t
}

// receive adds a transaction's outputs to the coins of its head.
func (g *poolGame) receive(t *sourceTx) *sourceTx {
	for _, index := range t.outputs {
		g.headCoins[t.bridge] = append(g.headCoins[t.bridge], headCoin{wire.OutPoint{Hash: t.tx.TxHash(), Index: index}, t.tx.TxOut[index].Value})
	}
	return t
}

// build returns a transaction with those outputs, and then the memo unless that is nil.
func (g *poolGame) build(b bridgetypes.Bridge, inputs []wire.OutPoint, memo *bridgetypes.Memo, outputs ...*wire.TxOut) *sourceTx {
	if memo != nil {
		outputs = append(outputs, g.world.Source.Memo(mustGet(memo.Encode(g.world.Peg.MemoTag))))
	}
	return g.track(testsource.Spend(inputs, outputs...), b, memo != nil && memo.Lock == nil)
}

// payment returns a transaction that pays a head each of the values from a new coin.
func (g *poolGame) payment(b bridgetypes.Bridge, memo *bridgetypes.Memo, values ...int64) *sourceTx {
	var outputs []*wire.TxOut
	for _, value := range values {
		outputs = append(outputs, payTo(b.Head, value))
	}
	return g.build(b, g.newCoin(), memo, outputs...)
}

func (g *poolGame) broadcast(t *sourceTx) *sourceTx {
	g.mempool = append(g.mempool, t)
	return g.receive(t)
}

func (g *poolGame) held(b bridgetypes.Bridge) (sum int64) {
	for _, c := range g.headCoins[b.Id] {
		sum += c.value
	}
	return sum
}

// spendHead pays the outputs from all that a head holds, and a new coin, and returns the change to the head.
func (g *poolGame) spendHead(b bridgetypes.Bridge, memo *bridgetypes.Memo, outputs ...*wire.TxOut) {
	inputs, change := g.newCoin(), g.held(b)
	for _, c := range g.headCoins[b.Id] {
		inputs = append(inputs, c.point)
	}
	for _, out := range outputs {
		change -= out.Value
	}
	if delete(g.headCoins, b.Id); change > 0 {
		outputs = append(outputs, payTo(b.Head, change))
	}
	g.broadcast(g.build(b, inputs, memo, outputs...))
}

// extend adds a block with the transactions, and that many empty ones. A transaction of its own sets the first apart
// from any other on the same parent.
func (g *poolGame) extend(chain sourceChain, flaw cheats.Flaw, txs []*sourceTx, empty int) sourceChain {
	contents := []*wire.MsgTx{testsource.Spend(g.newCoin(), wire.NewTxOut(1, nil))}
	for _, t := range txs {
		contents = append(contents, t.tx)
	}
	for range 1 + empty {
		chain = chain.with(cheats.Forge(testsource.From(panicking{}, network, chain.tip()), g.now(), flaw, contents...), flaw == nil)
		contents = nil
	}
	return chain
}

func (g *poolGame) isTrue() bool { return g.best.holds(g.history.tip()) }

// trueEnds returns the ends of the commitments that are of the best chain.
func (g *poolGame) trueEnds() []uint32 {
	return slices.DeleteFunc(slices.Clone(g.ends), func(end uint32) bool { return !g.best.holds(g.history[end].state) })
}

// mineAndRelay mines the mempool and that many more blocks. Then the history takes the cheat's forged block, or else
// follows the source, unless it is false and its repair is not yet due.
func (g *poolGame) mineAndRelay(empty int) {
	g.best, g.mempool = g.extend(g.best, nil, g.mempool, empty), nil
	switch forged := g.forged; {
	case len(forged) > 0:
		g.forged = nil
		g.relay(relaytypes.KindExtension, g.extend(slices.Clip(g.history), cheats.NoWork, forged, 1), g.ends)
		for _, t := range forged {
			g.report(g.cheat(), t)
		}
	case g.isTrue():
		g.relay(relaytypes.KindExtension, g.best, g.ends)
	case g.tick >= g.repairAt:
		g.best = g.extend(g.best, nil, nil, int(g.history.height()-min(g.history.height(), g.best.height()))+1)
		g.relay(relaytypes.KindBacktrack, g.best, g.trueEnds())
		g.logf("the history is cut and repaired")
		for _, t := range g.txs {
			t.reported = false
		}
	default:
		g.nextBlock(poolBlockTime)
	}
}

// relay has a chain accepted after the last of the kept commitments, with its last block as the witness.
func (g *poolGame) relay(kind relaytypes.Kind, chain sourceChain, kept []uint32) {
	relayer, base, last := g.world.Relayer, kept[len(kept)-1], chain.height()-1
	if !chain.isValidAfter(base) {
		relayer = g.cheat()
	}
	commitment, witness := chain.run(base, last), chain.run(last, chain.height())
	submission := mustGet(evidence.Extension{
		RelayID: g.world.RelayID, Base: commitment.Base, Commitment: commitment.States, Witness: witness.States,
	}.Submission(relayer.String()))
	submission.Kind = kind
	var msgs []sdk.Msg
	if kind.IsBacktrack() {
		for _, run := range []*evidence.Run{commitment, witness} {
			piece := &relaytypes.MsgAddEvidence{Sender: relayer.String(), RelayId: g.world.RelayID, Start: run.Base.Bytes(), LatestTime: submission.LatestTime}
			for _, k := range chain[run.Base.Height+1 : run.Last().Height+1] {
				piece.Headers = append(piece.Headers, k.block.Header.Bytes())
			}
			msgs, submission.EvidenceIds = append(msgs, piece), append(submission.EvidenceIds, relaytypes.EvidenceID(g.world.RelayID, run.Base, run.Last()))
		}
	}
	must(g.deliver(nil, relayer, append(msgs, submission)...))
	g.nextBlock(poolBlockTime)
	g.history, g.ends = chain.upTo(last), append(slices.Clip(kept), last)
}

// prove returns a proof from the highest block, up to a height, in which the history has the transaction.
func (g *poolGame) prove(t *sourceTx, upTo uint32) (relaytypes.TransactionProof, bool) {
	for height := upTo; height > 0; height-- {
		block := g.history[height].block
		if index := slices.Index(block.Transactions, t.tx); index >= 0 {
			end, _ := slices.BinarySearch(g.ends, height)
			state := g.history.prove(rangetree.Range{First: g.ends[end-1] + 1, Last: g.ends[end]}, height)
			return mustGet(relaytypes.NewTransactionProof(block, index, state)), true
		}
	}
	return relaytypes.TransactionProof{}, false
}
