package wallet

import (
	"cmp"
	"fmt"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// These figures of Dogecoin's relay policy affect how a transaction is built.
const (
	// DOGE is one coin in koinu.
	DOGE int64 = 100_000_000
	// DefaultFeeRate is the fee per 1000 bytes that miners select by default.
	DefaultFeeRate = DOGE / 100
	// MinOutput is the smallest output that peers relay without a surcharge.
	MinOutput = DOGE / 100
)

// These limits are the same on both networks.
const (
	// MaxSize is the virtual size in bytes of the largest standard transaction.
	MaxSize = 99_999
	// MaxMemo is the most data that a standard OP_RETURN output carries.
	MaxMemo = 80

	// maxAmount bounds an output, and a transaction's inputs and outputs.
	maxAmount = 10_000_000_000 * DOGE
)

// Policy names the rules by which a network's nodes relay transactions.
type Policy int

// The policies.
const (
	Dogecoin Policy = iota
	Bitcoin
)

// PolicyOf returns the policy of a network.
func PolicyOf(network *nakamoto.Network) Policy {
	if network.Coin() == nakamoto.Bitcoin.Coin() {
		return Bitcoin
	}
	return Dogecoin
}

// rules are a policy's figures. Rates are per 1000 virtual bytes.
type rules struct {
	segwit    bool
	minOutput int64
	// defaultRate is what miners select by default, and incrementalRate is what a replacement must
	// add. Above maxRate, nodes would refuse even the smallest transaction.
	defaultRate, maxRate, incrementalRate int64
	// maxFee is the most that nodes let one transaction pay.
	maxFee int64
	// inputSize is the most that a signed input takes.
	inputSize int
}

const (
	// An input has an outpoint, a script length and a sequence.
	bareInputSize = 36 + 1 + 4
	// It is unlocked by a low-S signature and a compressed key, with their lengths.
	unlockSize = (1 + 72) + (1 + 33)
	// ordinarySize has room for a payment with some dozens of inputs.
	ordinarySize = 10_000
)

var policies = [...]rules{
	Dogecoin: {minOutput: MinOutput, defaultRate: DefaultFeeRate, maxRate: 1000 * DOGE, incrementalRate: DOGE / 1000, maxFee: 100 * DOGE, inputSize: bareInputSize + unlockSize},
	Bitcoin:  {segwit: true, minOutput: 546, defaultRate: 1000, maxRate: 10_000_000, incrementalRate: 1000, maxFee: 1_000_000_000, inputSize: bareInputSize + (1+unlockSize)/4},
}

func (p Policy) rules() *rules { return &policies[p] }

// MinOutput returns the smallest output that every peer relays.
func (p Policy) MinOutput() int64 { return p.rules().minOutput }

// Rates returns the fee per 1000 virtual bytes that miners select by default, and the most that
// nodes accept.
func (p Policy) Rates() (usual, most int64) { return p.rules().defaultRate, p.rules().maxRate }

// MaxFee returns the most that nodes let one transaction pay.
func (p Policy) MaxFee() int64 { return p.rules().maxFee }

// FeeBudget returns the most that a chain of unconfirmed transactions should pay in all. A replacement
// must outbid them with one fee, so it is well under MaxFee.
func (p Policy) FeeBudget() int64 { return p.MaxFee() / 2 }

// CanReplace reports whether one transaction can outbid others that pay so much in all.
func (p Policy) CanReplace(fees int64) bool {
	r := p.rules()
	return fees+atRate(r.incrementalRate, ordinarySize) <= r.maxFee
}

// signedSize is the most that a transaction takes once its inputs are signed, in virtual bytes.
func (r *rules) signedSize(inputs int, outputs []*wire.TxOut) int {
	const versionAndLockTime = 8
	size := versionAndLockTime + inputs*r.inputSize +
		wire.VarIntSerializeSize(uint64(inputs)) + wire.VarIntSerializeSize(uint64(len(outputs)))
	if r.segwit {
		size++ // the marker and the flag
	}
	for _, output := range outputs {
		size += output.SerializeSize()
	}
	return size
}

// VirtualSize returns the size by which nodes limit and charge a signed transaction.
func VirtualSize(tx *wire.MsgTx) int {
	return (3*tx.SerializeSizeStripped() + tx.SerializeSize() + 3) / 4
}

// Fees says how a transaction pays its miner. The zero value is Dogecoin's usual way.
type Fees struct {
	Policy Policy
	// Rate is the fee per 1000 virtual bytes. Zero means the policy's usual one. No transaction
	// pays more than the policy's MaxFee.
	Rate int64
	// Replaceable lets a version with a higher fee replace the transaction
	// while it is unconfirmed.
	Replaceable bool
	// Replaces is the sum of the fees of the transactions that it must evict.
	Replaces int64
}

func (f Fees) check() error {
	if most := f.Policy.rules().maxRate; f.Rate < 0 || f.Rate > most {
		return fmt.Errorf("%w: fee rate of %d base units per kB is outside 0 to %d", ErrInvalid, f.Rate, most)
	}
	if !f.Policy.CanReplace(f.Replaces) {
		return fmt.Errorf("%w: no fee that nodes accept can outbid one of %d base units", ErrInvalid, f.Replaces)
	}
	return nil
}

func (f Fees) rate() int64 { return cmp.Or(f.Rate, f.Policy.rules().defaultRate) }

// maxSize returns the size of the largest transaction that stays within the fee budget. An ordinary
// one is built whatever it costs, as there is no cheaper way to pay.
func (f Fees) maxSize() int {
	return int(min(max(f.Policy.FeeBudget()*1000/f.rate(), ordinarySize), MaxSize))
}

// atRate rounds up, so that the rate is never missed by a base unit.
func atRate(rate int64, size int) int64 { return (rate*int64(size) + 999) / 1000 }

// ForBytes returns the fee for the given number of bytes. It ignores Replaces.
func (f Fees) ForBytes(size int) int64 { return min(atRate(f.rate(), size), f.Policy.MaxFee()) }

// forSize returns the fee of a whole transaction.
func (f Fees) forSize(size int) int64 {
	if f.Replaces == 0 {
		return f.ForBytes(size)
	}
	return min(max(f.ForBytes(size), f.Replaces+atRate(f.Policy.rules().incrementalRate, size)), f.Policy.MaxFee())
}

func (f Fees) sequence() uint32 {
	if f.Replaceable {
		return wire.MaxTxInSequenceNum - 2
	}
	return wire.MaxTxInSequenceNum
}
