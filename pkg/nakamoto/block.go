package nakamoto

import (
	"bytes"
	"encoding/binary"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

// Header is a block header with its AuxPoW, if it has one. The block hash is
// that of the embedded 80 bytes alone.
type Header struct {
	wire.BlockHeader
	AuxPoW *AuxPoW
}

// Block is a header and its transactions.
type Block struct {
	Header       *Header
	Transactions []*wire.MsgTx
}

// ParseHeader decodes one header and nothing more. On Dogecoin an AuxPoW follows
// the 80 bytes if and only if the version has its flag.
func (n *Network) ParseHeader(raw []byte) (*Header, error) {
	return decode("header", raw, n.readHeader)
}

// ParsePureHeader decodes exactly 80 bytes. The result has no AuxPoW whatever
// its version says, so it identifies a block but may not prove its work.
func ParsePureHeader(raw []byte) (*Header, error) {
	return decode("80-byte header", raw, func(d *decoder) *Header {
		return &Header{BlockHeader: d.pureHeader()}
	})
}

// ParseBlock decodes one block and nothing more. It checks no rule, nor that the
// transactions are those of the header: see [MerkleRoot].
func (n *Network) ParseBlock(raw []byte) (*Block, error) {
	return decode("block", raw, func(d *decoder) *Block {
		return &Block{
			Header:       n.readHeader(d),
			Transactions: list(d, "transactions", minTxSize, (*decoder).transaction),
		}
	})
}

// ParseTransaction decodes one transaction, with or without witnesses, and
// nothing more. It sets no size limit. Use it, and not btcd's decoder, on bytes
// from strangers: its memory use is in proportion to len(raw).
func ParseTransaction(raw []byte) (*wire.MsgTx, error) {
	return decode("transaction", raw, (*decoder).transaction)
}

func (n *Network) readHeader(d *decoder) *Header {
	h := &Header{BlockHeader: d.pureHeader()}
	if n.flagsAuxPoW(h.Version) {
		h.AuxPoW = d.auxPoW()
	}
	return h
}

// PureBytes returns the 80 bytes that the block hash covers.
func (h *Header) PureBytes() []byte { return appendPureHeader(nil, &h.BlockHeader) }

// Bytes returns the wire format of the header, with its AuxPoW.
func (h *Header) Bytes() []byte {
	raw := h.PureBytes()
	if aux := h.AuxPoW; aux != nil {
		raw = appendTransaction(raw, aux.Coinbase)
		raw = append(raw, aux.ParentHash[:]...)
		raw = appendBranch(raw, aux.CoinbaseBranch, aux.CoinbaseIndex)
		raw = appendBranch(raw, aux.ChainBranch, aux.ChainIndex)
		raw = appendPureHeader(raw, &aux.Parent)
	}
	return raw
}

// Bytes returns the wire format of the block, with any AuxPoW and witnesses.
func (b *Block) Bytes() []byte {
	raw := appendCount(b.Header.Bytes(), len(b.Transactions))
	for _, tx := range b.Transactions {
		raw = appendTransaction(raw, tx)
	}
	return raw
}

// unixTime returns a header's time as the wire format holds it.
func unixTime(h *wire.BlockHeader) uint32 { return uint32(h.Timestamp.Unix()) }

// pureBytes and blockHash do as btcd does, but with no allocation, and without
// the pool of buffers that its encoders share between all cores.
func pureBytes(h *wire.BlockHeader) (raw [wire.MaxBlockHeaderPayload]byte) {
	binary.LittleEndian.PutUint32(raw[0:], uint32(h.Version))
	copy(raw[4:], h.PrevBlock[:])
	copy(raw[36:], h.MerkleRoot[:])
	binary.LittleEndian.PutUint32(raw[68:], unixTime(h))
	binary.LittleEndian.PutUint32(raw[72:], h.Bits)
	binary.LittleEndian.PutUint32(raw[76:], h.Nonce)
	return raw
}

func blockHash(h *wire.BlockHeader) chainhash.Hash {
	raw := pureBytes(h)
	return chainhash.DoubleHashH(raw[:])
}

func appendPureHeader(raw []byte, h *wire.BlockHeader) []byte {
	pure := pureBytes(h)
	return append(raw, pure[:]...)
}

// btcd's encoders fail only when their writer does, and a bytes.Buffer never
// does. So the functions below drop their errors.

func appendTransaction(raw []byte, tx *wire.MsgTx) []byte {
	buf := bytes.NewBuffer(raw)
	_ = tx.Serialize(buf)
	return buf.Bytes()
}

func withoutWitness(tx *wire.MsgTx) []byte {
	var buf bytes.Buffer
	_ = tx.SerializeNoWitness(&buf)
	return buf.Bytes()
}

func appendCount(raw []byte, count int) []byte {
	buf := bytes.NewBuffer(raw)
	_ = wire.WriteVarInt(buf, 0, uint64(count))
	return buf.Bytes()
}

func appendBranch(raw []byte, branch []chainhash.Hash, index int32) []byte {
	raw = appendCount(raw, len(branch))
	for i := range branch {
		raw = append(raw, branch[i][:]...)
	}
	return binary.LittleEndian.AppendUint32(raw, uint32(index))
}
