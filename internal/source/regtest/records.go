package regtest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// The journal lists the node's changes, and a restart replays them. A record is one of these bytes,
// followed by the payload that is described beside it.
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
		return n.setValidity(kind, chainhash.Hash(payload))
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
		n.activate(n.chain.bestWith(added))
	}
	return err
}

func serialize(tx *wire.MsgTx) []byte {
	var raw bytes.Buffer
	_ = tx.Serialize(&raw) // a Buffer never fails
	return raw.Bytes()
}
