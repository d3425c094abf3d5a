package regtest

import (
	"fmt"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// BuildOn returns a block with valid work on top of any stored block, and does
// not submit it. It neither checks the transactions nor claims their fees.
func (n *Node) BuildOn(parent chainhash.Hash, txs ...*wire.MsgTx) (block *nakamoto.Block, err error) {
	err = n.locked(func() error {
		stored := n.chain.byHash[parent]
		if stored == nil {
			return fmt.Errorf("build on %s: %w", parent, errBlockNotFound)
		}
		t := n.template(stored, copyAll(txs))
		t.fees = 0
		block = t.solve()
		return nil
	})
	return block, err
}
