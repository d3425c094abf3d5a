package nakamoto

import (
	"math/big"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"golang.org/x/crypto/scrypt"
)

// WorkHash returns the hash that must meet the target: scrypt on Dogecoin, the
// block hash on Bitcoin.
func (n *Network) WorkHash(h *wire.BlockHeader) chainhash.Hash {
	if !n.isDogecoin() {
		return h.BlockHash()
	}
	raw := appendPureHeader(nil, h)
	key, err := scrypt.Key(raw, raw, 1024, 1, 1, chainhash.HashSize)
	if err != nil {
		panic(err) // scrypt refuses only bad cost parameters, and these are constants
	}
	return chainhash.Hash(key)
}

// MeetsTarget reports whether the work hash of h is within the target that bits
// encode. For a merge-mined block, h is the parent and bits are the child's.
func (n *Network) MeetsTarget(h *wire.BlockHeader, bits uint32) bool {
	hash := n.WorkHash(h)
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

func (n *Network) checkWork(h *Header) error {
	switch flagged := n.flagsAuxPoW(h.Version); {
	case flagged && h.AuxPoW == nil:
		return RuleAuxPoWPresence.errorf("the version announces an AuxPoW, but there is none")
	case !flagged && h.AuxPoW != nil:
		return RuleAuxPoWPresence.errorf("there is an AuxPoW, but the version announces none")
	case !flagged:
		if !n.MeetsTarget(&h.BlockHeader, h.Bits) {
			return RuleWork.errorf("the work hash is above the target of bits %08x", h.Bits)
		}
		return nil
	}
	if err := n.checkAuxPoW(h); err != nil {
		return err
	}
	if !n.MeetsTarget(&h.AuxPoW.Parent, h.Bits) {
		return RuleAuxPoWWork.errorf("the parent's work hash is above the target of bits %08x", h.Bits)
	}
	return nil
}
