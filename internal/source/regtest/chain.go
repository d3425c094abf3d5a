package regtest

import (
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// blockNode is a stored block, linked to its parent. Its header is valid, and its body is well
// formed.
type blockNode struct {
	block  *nakamoto.Block
	state  nakamoto.State
	parent *blockNode
	// ownFault says why this block is invalid in itself, or is nil. fault is the same, or else the
	// fault of its parent.
	ownFault, fault error
	// connected is set once its transactions have passed every check.
	connected bool
}

// chain is the tree of stored blocks, and the coins of its best branch.
type chain struct {
	byHash  map[chainhash.Hash]*blockNode
	arrived []*blockNode // in order of arrival, so parents come first
	active  []*blockNode // by height
	coins   *coinSet
	// highest is the greatest height of any stored block, valid or not.
	highest uint32
	bytes   int // the size of all stored blocks
	// signatures caches the checks that the mempool has made, so that a block need not repeat them.
	signatures *txscript.SigCache
}

func newChain() *chain {
	const cachedSignatures = 10_000
	genesis := &blockNode{block: genesisBlock(), state: network.Genesis(), connected: true}
	return &chain{
		byHash:     map[chainhash.Hash]*blockNode{genesis.state.Hash: genesis},
		arrived:    []*blockNode{genesis},
		active:     []*blockNode{genesis},
		coins:      newCoinSet(),
		signatures: txscript.NewSigCache(cachedSignatures),
	}
}

func (c *chain) tip() *blockNode { return c.active[len(c.active)-1] }

func (c *chain) height() uint32 { return c.tip().state.Height }

// at returns the active block at a height, or nil past the tip.
func (c *chain) at(height uint32) *blockNode {
	if height > c.height() {
		return nil
	}
	return c.active[height]
}

func (c *chain) isActive(e *blockNode) bool { return c.at(e.state.Height) == e }

// confirmations is -1 for a block off the active chain.
func (c *chain) confirmations(e *blockNode) int64 {
	if !c.isActive(e) {
		return -1
	}
	return int64(c.height()-e.state.Height) + 1
}

// add stores a block that passes every check that needs no coins.
func (c *chain) add(block *nakamoto.Block, latestTime int64) (*blockNode, error) {
	if known := c.byHash[block.Header.BlockHash()]; known != nil {
		if known.fault != nil {
			return nil, errKnownInvalidBlock
		}
		return nil, errKnownBlock
	}
	parent := c.byHash[block.Header.PrevBlock]
	if parent == nil || parent.fault != nil {
		return nil, invalid("bad-prevblk")
	}
	state, err := network.Step(parent.state, block.Header, latestTime)
	if err != nil {
		return nil, headerRejection(err, block.Header)
	}
	if err := checkBody(block, state.Height); err != nil {
		return nil, err
	}
	added := &blockNode{block: block, state: state, parent: parent}
	c.store(added)
	return added, nil
}

func (c *chain) store(e *blockNode) {
	c.byHash[e.state.Hash] = e
	c.arrived = append(c.arrived, e)
	c.highest = max(c.highest, e.state.Height)
	c.bytes += len(e.block.Bytes())
}

// best returns the valid block with the most work. On a tie it is the one that arrived first.
func (c *chain) best() *blockNode {
	best := c.arrived[0]
	for _, e := range c.arrived {
		if e.fault == nil && e.state.Work().Cmp(best.state.Work()) > 0 {
			best = e
		}
	}
	return best
}

// bestWith returns the block that should be the tip, now that e has arrived.
func (c *chain) bestWith(e *blockNode) *blockNode {
	if e.state.Work().Cmp(c.tip().state.Work()) > 0 {
		return e
	}
	return c.tip()
}

// activate makes target the tip. If a block on the way proves invalid, it activates the best chain
// that remains.
func (c *chain) activate(target *blockNode) {
	for target != c.tip() {
		var path []*blockNode
		fork := target
		for ; !c.isActive(fork); fork = fork.parent {
			path = append(path, fork)
		}
		for c.tip() != fork {
			c.coins.remove(c.tip().block.Transactions)
			c.active = c.active[:len(c.active)-1]
		}
		for _, e := range slices.Backward(path) {
			if err := c.connect(e); err != nil {
				c.invalidate(e, err)
				target = c.best()
				break
			}
		}
	}
}

// connect extends the active chain by a block, or changes nothing.
func (c *chain) connect(e *blockNode) error {
	txs := e.block.Transactions
	reward, sigOps := subsidy(e.state.Height), 0
	for i, tx := range txs {
		fee, txSigOps, err := c.checkInBlock(tx, e.state.Height)
		sigOps += txSigOps
		if err == nil && sigOps > maxBlockSigOps {
			err = invalid("bad-blk-sigops")
		}
		if err != nil {
			c.coins.remove(txs[:i])
			return err
		}
		reward += fee
		c.coins.add(tx, e)
	}
	if outputTotal(txs[0]) > reward {
		c.coins.remove(txs)
		return invalid("bad-cb-amount")
	}
	c.active, e.connected = append(c.active, e), true
	return nil
}

func (c *chain) checkInBlock(tx *wire.MsgTx, height uint32) (fee int64, sigOps int, err error) {
	if c.coins.byID[tx.TxHash()] != nil {
		return 0, 0, invalid("bad-txns-BIP30")
	}
	if isCoinbase(tx) {
		return 0, countSigOps(tx, nil), nil
	}
	inputs, found := lookUpInputs(tx, c.coins.unspent)
	if !found {
		return 0, 0, invalid("bad-txns-inputs-missingorspent")
	}
	if fee, err = checkInputs(tx, inputs, height); err != nil {
		return 0, 0, err
	}
	return fee, countSigOps(tx, inputs), c.checkScripts(tx, inputs, blockScriptFlags(height))
}

// invalidate marks a block, and so its descendants, as invalid.
func (c *chain) invalidate(e *blockNode, reason error) {
	e.ownFault = reason
	c.propagateFaults()
}

// reconsider clears the marks on a block, its ancestors and its descendants.
// One that breaks a rule is marked again when it is next connected.
func (c *chain) reconsider(e *blockNode) {
	descendants := map[*blockNode]bool{e: true}
	for _, other := range c.arrived {
		if descendants[other.parent] {
			descendants[other], other.ownFault = true, nil
		}
	}
	for ; e != nil; e = e.parent {
		e.ownFault = nil
	}
	c.propagateFaults()
}

func (c *chain) propagateFaults() {
	for _, e := range c.arrived[1:] {
		e.fault = e.ownFault
		if e.fault == nil {
			e.fault = e.parent.fault
		}
	}
}
