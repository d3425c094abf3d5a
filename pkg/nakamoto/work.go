package nakamoto

import (
	"math/big"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto/internal/parallel"
	"github.com/wowbridge/wowbridge/pkg/nakamoto/internal/scrypt"
)

// sha256Batch is enough Bitcoin headers to be worth a goroutine.
const sha256Batch = 256

// WorkHash returns the hash that must meet the target: scrypt on Dogecoin, the
// block hash on Bitcoin.
func (n *Network) WorkHash(h *wire.BlockHeader) chainhash.Hash {
	if !n.isDogecoin() {
		return blockHash(h)
	}
	raw := pureBytes(h)
	return scrypt.Sum(&raw)
}

// MeetsTarget reports whether the work hash of h is within the target that bits
// encode. For a merge-mined block, h is the parent and bits are the child's.
func (n *Network) MeetsTarget(h *wire.BlockHeader, bits uint32) bool {
	return withinTarget(n.WorkHash(h), bits)
}

func withinTarget(hash chainhash.Hash, bits uint32) bool {
	return blockchain.HashToBig(&hash).Cmp(blockchain.CompactToBig(bits)) <= 0
}

// legalBits reports whether bits encode a positive target within the limit.
// Big integers do not overflow, so bits that would are simply above the limit.
func (n *Network) legalBits(bits uint32) bool {
	target := blockchain.CompactToBig(bits)
	return target.Sign() > 0 && target.Cmp(n.limit) <= 0
}

// workOf returns the number of hashes that meeting bits takes on average, or zero
// for bits that encode no positive 256-bit target.
func workOf(bits uint32) *big.Int { return blockchain.CalcWork(bits) }

// carrier returns the header whose work hash counts for h.
func (h *Header) carrier() *wire.BlockHeader {
	if h.AuxPoW != nil {
		return &h.AuxPoW.Parent
	}
	return &h.BlockHeader
}

func (n *Network) checkWork(h *Header) error {
	return n.judgeWork(h, func() chainhash.Hash { return n.WorkHash(h.carrier()) })
}

// checkWorks returns what checkWork says of each header. No verdict depends on
// another header, so it hashes in batches and on every core.
func (n *Network) checkWorks(headers []*Header) []error {
	verdicts := make([]error, len(headers))
	if !n.isDogecoin() {
		parallel.Chunks(len(headers), sha256Batch, func(from, to int) {
			for i := from; i < to; i++ {
				verdicts[i] = n.checkWork(headers[i])
			}
		})
		return verdicts
	}
	inputs, hashes := make([][scrypt.InputSize]byte, len(headers)), make([][scrypt.Size]byte, len(headers))
	parallel.Chunks(len(headers), scrypt.BatchSize(), func(from, to int) {
		for i := from; i < to; i++ {
			inputs[i] = pureBytes(headers[i].carrier())
		}
		scrypt.SumAll(hashes[from:to], inputs[from:to])
		for i := from; i < to; i++ {
			verdicts[i] = n.judgeWork(headers[i], func() chainhash.Hash { return hashes[i] })
		}
	})
	return verdicts
}

// judgeWork asks for the carrier's work hash last, as scrypt costs the most.
func (n *Network) judgeWork(h *Header, workHash func() chainhash.Hash) error {
	switch flagged := n.flagsAuxPoW(h.Version); {
	case flagged && h.AuxPoW == nil:
		return RuleAuxPoWPresence.errorf("the version announces an AuxPoW, but there is none")
	case !flagged && h.AuxPoW != nil:
		return RuleAuxPoWPresence.errorf("there is an AuxPoW, but the version announces none")
	case !flagged:
		if !withinTarget(workHash(), h.Bits) {
			return RuleWork.errorf("the work hash is above the target of bits %08x", h.Bits)
		}
		return nil
	}
	if err := n.checkAuxPoW(h); err != nil {
		return err
	}
	if !withinTarget(workHash(), h.Bits) {
		return RuleAuxPoWWork.errorf("the parent's work hash is above the target of bits %08x", h.Bits)
	}
	return nil
}
