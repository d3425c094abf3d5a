package attacksearch

import (
	"errors"
	"slices"
	"time"

	"cosmossdk.io/math"
	abcicli "github.com/cometbft/cometbft/abci/client"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/proxy"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/server"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
)

const (
	maxBlockBytes = 20 << 20
	// mempoolSize is small, so that the cheat can fill it. It is more than the blocks that a transaction lives for.
	mempoolSize = 24
	// fillerBudget is the deposits that the cheat may spend on fillers. Whoever pays enough can keep any watcher out.
	fillerBudget = 100
)

// leastGasPrice is the one that docs/node.md gives a validator.
var leastGasPrice = sdk.NewDecCoinFromDec(app.NativeDenom, math.LegacyNewDecWithPrec(1, 3))

// fillerPrices are in multiples of the least price.
var fillerPrices = map[string]int64{"cheap": 1, "dear": 2, "dearest": 1000}

// node makes blocks as a validator does: from CometBFT's mempool, through the app's PrepareProposal. The cheat's
// moves on the relay skip both and pay no fee, as if the proposer colluded with it.
type node struct {
	world *testpeg.World
	pool  *mempool.CListMempool
	// proposal is what the next block takes from the mempool.
	proposal cmttypes.Txs
	fillers  map[cmttypes.TxKey]bool
	// offered is the total fee of the fillers. watchersPrice is the gas price of the watcher's last transaction.
	offered       int64
	watchersPrice math.LegacyDec
	// blocks holds each block's transactions and their results, by height.
	blocks map[int64]committedBlock
}

type committedBlock struct {
	txs     cmttypes.Txs
	results []*abci.ExecTxResult
}

func newNode(w *testpeg.World) *node {
	conn := proxy.NewAppConnMempool(abcicli.NewLocalClient(nil, server.NewCometABCIWrapper(w.App)), proxy.NopMetrics())
	config := cmtcfg.DefaultMempoolConfig()
	config.Size = mempoolSize
	return &node{
		world: w, pool: mempool.NewCListMempool(config, conn, w.Height()),
		fillers: map[cmttypes.TxKey]bool{}, blocks: map[int64]committedBlock{},
	}
}

// offer sends a transaction to the mempool.
func (n *node) offer(tx cmttypes.Tx) (res *abci.ResponseCheckTx, err error) {
	err = n.pool.CheckTx(tx, func(checked *abci.ResponseCheckTx) { res = checked }, mempool.TxInfo{})
	return res, err
}

func (n *node) waiting() cmttypes.Txs { return n.pool.ReapMaxTxs(-1) }

func (n *node) waitingFillers() int {
	return len(slices.DeleteFunc(n.waiting(), func(tx cmttypes.Tx) bool { return !n.fillers[tx.Key()] }))
}

// propose chooses what the next block takes from the mempool, and reports whether the watcher gets in.
func (n *node) propose(after time.Duration) bool {
	w := n.world
	n.proposal = cmttypes.ToTxs(mustGet(w.App.PrepareProposal(&abci.RequestPrepareProposal{
		MaxTxBytes: maxBlockBytes, Txs: n.pool.ReapMaxBytesMaxGas(maxBlockBytes, app.BlockGasLimit).ToSliceOfBytes(),
		Height: w.Height() + 1, Time: w.Now().Add(after),
	})).Txs)
	return slices.ContainsFunc(n.proposal, func(tx cmttypes.Tx) bool { return !n.fillers[tx.Key()] })
}

// commit runs the proposal, with the cheat's transactions around the watcher's as they were in the draft.
func (n *node) commit(after time.Duration, draft []*transaction) (_ state, events []abci.Event) {
	w := n.world
	var cheats []testapp.Tx
	first := len(draft)
	for i, tx := range draft {
		if tx.signer.Address.Equals(w.Relayer.Address) {
			first = i
		} else {
			cheats = append(cheats, testapp.NewTx(tx.signer, tx.msgs...))
		}
	}
	txs := slices.Insert(cmttypes.ToTxs(w.EncodeBlock(cheats...)), first, n.proposal...)
	block := w.CommitAfter(after, txs.ToSliceOfBytes())
	n.blocks[w.Height()] = committedBlock{txs, block.TxResults}
	for _, result := range block.TxResults {
		events = append(events, result.Events...)
	}
	n.pool.Lock()
	defer n.pool.Unlock()
	must(errors.Join(n.pool.FlushAppConn(), n.pool.Update(w.Height(), txs, block.TxResults, nil, nil)))
	return state{w.App, w.Context()}, append(events, block.Events...)
}

func fillerOf(w *testpeg.World) testapp.Account { return w.Accounts[len(w.Accounts)-1] }

// fill sends bank sends that ask for much gas and use little. At a fixed price it sends as many as the mempool
// takes. To top the watcher's price it sends one, as each ranks no higher than those before it.
func (g *game) fill(m Move) *transaction {
	n, filler := g.node, fillerOf(g.world)
	gas := int64(app.BlockGasLimit)
	if m.has("half-blocks") {
		gas = gas/2 + 1
	}
	price, most := leastGasPrice.Amount.MulInt64(fillerPrices[m.Words[1]]), mempoolSize
	if m.has("topping") {
		if g.waiting == nil {
			return nil
		}
		price, most = n.watchersPrice.Add(leastGasPrice.Amount), 1
	}
	fee, budget := price.MulInt64(gas).Ceil().TruncateInt64(), fillerBudget*g.relay.Params.Deposit.Amount.Int64()
	var outcome *transaction
	for waiting := n.waitingFillers(); waiting < most && n.offered+fee <= budget; waiting++ {
		tx := cmttypes.Tx(g.world.EncodeAfter(uint64(waiting), testapp.Tx{
			Signer: filler, Gas: uint64(gas), Fee: testapp.Stake(fee),
			Msgs: []sdk.Msg{banktypes.NewMsgSend(filler.Address, filler.Address, testapp.Stake(1))},
		}))
		if res, err := n.offer(tx); err != nil || res.IsErr() {
			break
		}
		n.fillers[tx.Key()], n.offered, outcome = true, n.offered+fee, done
	}
	return outcome
}
