package regtest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// The journal lists the node's changes, and a restart makes them again. A
// record is one of these kinds, then its payload.
const (
	recordSeed        = 's' // the wallet's seed; always the first record
	recordKey         = 'k' // nothing: the wallet handed out its next key
	recordChangeKey   = 'c' // the same, for change
	recordWatch       = 'w' // the first height watched, 32-bit little-endian, then the script
	recordBlock       = 'b' // a block
	recordTransaction = 't' // a transaction that entered the mempool
	recordInvalidate  = 'i' // a block's hash
	recordReconsider  = 'r' // a block's hash
)

func (n *Node) record(kind byte, payload []byte) {
	if n.journal != nil {
		n.journal.Append(append([]byte{kind}, payload...))
	}
}

func (n *Node) replay(record []byte) error {
	if len(record) == 0 || (record[0] == recordSeed) != (n.wallet == nil) {
		return errors.New("the journal must start with its one wallet seed")
	}
	switch kind, payload := record[0], record[1:]; {
	case kind == recordSeed:
		return n.createWallet(payload)
	case kind == recordKey || kind == recordChangeKey:
		_, err := n.newKey(kind)
		return err
	case kind == recordWatch && len(payload) >= 4:
		n.watch(payload[4:], binary.LittleEndian.Uint32(payload))
		return nil
	case kind == recordBlock:
		return n.replayBlock(payload)
	case kind == recordTransaction:
		tx, err := nakamoto.ParseTransaction(payload)
		if err != nil {
			return err
		}
		return n.acceptTransaction(tx, true)
	case (kind == recordInvalidate || kind == recordReconsider) && len(payload) == chainhash.HashSize:
		return n.mark(kind, chainhash.Hash(payload))
	default:
		return fmt.Errorf("unknown record %q of %d bytes", kind, len(payload))
	}
}

func (n *Node) replayBlock(raw []byte) error {
	block, err := network.ParseBlock(raw)
	if err != nil {
		return err
	}
	// The block's time was judged when it arrived; the clock may differ now.
	added, err := n.chain.add(block, math.MaxUint32)
	if err == nil {
		n.activate(n.chain.offer(added))
	}
	return err
}

// acceptBlock stores a block and switches to it if its chain has most work. A
// block whose transactions prove invalid stays stored, as invalid.
func (n *Node) acceptBlock(block *nakamoto.Block) (*entry, error) {
	added, err := n.chain.add(block, n.now()+int64(nakamoto.MaxFutureDrift.Seconds()))
	if err != nil {
		return nil, err
	}
	if n.journal != nil {
		n.record(recordBlock, block.Bytes())
	}
	n.activate(n.chain.offer(added))
	return added, added.fault
}

// mark invalidates a block or reconsiders it, by the kind of record.
func (n *Node) mark(kind byte, hash chainhash.Hash) error {
	marked, known := n.chain.byHash[hash]
	switch {
	case !known:
		return errBlockNotFound
	case kind == recordReconsider:
		n.chain.reconsider(marked)
	case marked.parent == nil:
		return errGenesisInvalidated
	default:
		n.chain.condemn(marked, errInvalidated)
	}
	n.record(kind, hash[:])
	n.activate(n.chain.best())
	return nil
}

// activate moves the chain to a new tip, and brings the mempool up to date.
func (n *Node) activate(candidate *entry) {
	before := n.chain.tip()
	n.chain.activate(candidate)
	if n.chain.tip() == before {
		return
	}
	var orphaned []*wire.MsgTx
	for e := before; !n.chain.isActive(e); e = e.parent {
		orphaned = slices.Concat(e.block.Transactions[1:], orphaned)
	}
	n.pool.refresh(orphaned)
}

// acceptTransaction puts a transaction in the mempool, unless it is there.
func (n *Node) acceptTransaction(tx *wire.MsgTx, allowHighFees bool) error {
	txid := tx.TxHash()
	if n.chain.coins.hasUnspent(txid) {
		return errAlreadyInChain
	}
	if n.pool.byID[txid] != nil {
		return nil
	}
	if err := n.pool.accept(tx, allowHighFees); err != nil {
		return err
	}
	n.record(recordTransaction, serialize(tx))
	return nil
}

func serialize(tx *wire.MsgTx) []byte {
	var raw bytes.Buffer
	_ = tx.Serialize(&raw) // a Buffer never fails
	return raw.Bytes()
}
