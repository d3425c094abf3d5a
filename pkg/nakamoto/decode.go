package nakamoto

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

// The fewest bytes that each kind of list item can take.
const (
	minTxSize     = 10
	minInputSize  = 41
	minOutputSize = 9
)

// decoder reads the wire format into btcd's types.
//
// btcd's own transaction decoder does not suit consensus code. It allocates for
// whatever count it is told, over 100 MB for a dozen bytes; it panics when the
// scripts outgrow its buffer; and it refuses an empty witness, which Dogecoin
// accepts in a parent coinbase. Here every count must fit in the bytes that are
// left, and that is the only limit.
//
// The first failure sticks: later reads return zeros and empty lists.
type decoder struct {
	rest []byte
	err  error
}

// decode reads all of raw as one value, which shares no memory with raw.
func decode[T any](what string, raw []byte, read func(*decoder) T) (T, error) {
	d := &decoder{rest: bytes.Clone(raw)}
	value := read(d)
	if len(d.rest) > 0 {
		d.failf("%d bytes follow its end", len(d.rest))
	}
	if d.err != nil {
		var zero T
		return zero, fmt.Errorf("%w %s: %w", ErrMalformed, what, d.err)
	}
	return value, nil
}

func (d *decoder) failf(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
	}
	d.rest = nil
}

// fill reads exactly len(field) bytes into field.
func (d *decoder) fill(field []byte) {
	if len(d.rest) < len(field) {
		d.failf("it is cut short")
		return
	}
	d.rest = d.rest[copy(field, d.rest):]
}

// littleEndian reads an unsigned number of up to 8 bytes.
func (d *decoder) littleEndian(size int) uint64 {
	var field [8]byte
	d.fill(field[:size])
	return binary.LittleEndian.Uint64(field[:])
}

func (d *decoder) uint32() uint32 { return uint32(d.littleEndian(4)) }

func (d *decoder) int32() int32 { return int32(d.uint32()) }

func (d *decoder) hash() (hash chainhash.Hash) {
	d.fill(hash[:])
	return hash
}

// count reads the CompactSize length of a list whose items take at least
// itemSize bytes each.
func (d *decoder) count(items string, itemSize int) int {
	count := d.littleEndian(1)
	if count >= 0xfd {
		size := 2 << (count - 0xfd) // 0xfd, 0xfe and 0xff announce 2, 4 and 8 bytes
		count = d.littleEndian(size)
		if wire.VarIntSerializeSize(count) != 1+size {
			d.failf("the count of %s is not in its shortest form", items)
			return 0
		}
	}
	if count > uint64(len(d.rest)/itemSize) {
		d.failf("it is cut short: %d %s do not fit in the last %d bytes", count, items, len(d.rest))
		return 0
	}
	return int(count)
}

// list reads a count and so many items. An empty list is nil.
func list[T any](d *decoder, items string, itemSize int, read func(*decoder) T) []T {
	count := d.count(items, itemSize)
	if count == 0 {
		return nil
	}
	values := make([]T, count)
	for i := 0; i < count && d.err == nil; i++ {
		values[i] = read(d)
	}
	return values
}

func (d *decoder) script() []byte {
	size := d.count("script bytes", 1)
	script := d.rest[:size:size]
	d.rest = d.rest[size:]
	return script
}

func (d *decoder) branch() []chainhash.Hash {
	return list(d, "branch hashes", chainhash.HashSize, (*decoder).hash)
}

func (d *decoder) pureHeader() wire.BlockHeader {
	return wire.BlockHeader{
		Version:    d.int32(),
		PrevBlock:  d.hash(),
		MerkleRoot: d.hash(),
		Timestamp:  time.Unix(int64(d.uint32()), 0),
		Bits:       d.uint32(),
		Nonce:      d.uint32(),
	}
}

func (d *decoder) auxPoW() *AuxPoW {
	return &AuxPoW{
		Coinbase:       d.transaction(),
		ParentHash:     d.hash(),
		CoinbaseBranch: d.branch(),
		CoinbaseIndex:  d.int32(),
		ChainBranch:    d.branch(),
		ChainIndex:     d.int32(),
		Parent:         d.pureHeader(),
	}
}

func (d *decoder) input() *wire.TxIn {
	return &wire.TxIn{
		PreviousOutPoint: wire.OutPoint{Hash: d.hash(), Index: d.uint32()},
		SignatureScript:  d.script(),
		Sequence:         d.uint32(),
	}
}

func (d *decoder) output() *wire.TxOut {
	return &wire.TxOut{Value: int64(d.littleEndian(8)), PkScript: d.script()}
}

func (d *decoder) transaction() *wire.MsgTx {
	tx := &wire.MsgTx{Version: d.int32()}
	segwit := bytes.HasPrefix(d.rest, []byte{wire.TxFlagMarker, wire.WitnessFlag})
	if segwit {
		d.rest = d.rest[2:]
	}
	tx.TxIn = list(d, "inputs", minInputSize, (*decoder).input)
	tx.TxOut = list(d, "outputs", minOutputSize, (*decoder).output)
	if len(tx.TxIn) == 0 && len(tx.TxOut) > 0 {
		// Nodes read the count of outputs as a flag here, and refuse it.
		d.failf("a transaction has outputs but no inputs, or an unknown flag")
	}
	if segwit {
		for i := 0; i < len(tx.TxIn) && d.err == nil; i++ {
			tx.TxIn[i].Witness = list(d, "witness items", 1, (*decoder).script)
		}
	}
	tx.LockTime = d.uint32()
	return tx
}
