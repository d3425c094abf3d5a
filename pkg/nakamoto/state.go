package nakamoto

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
)

const (
	// StateSize is the length of [State.Bytes]. With a prefix of up to 10 bytes,
	// it takes two SHA-256 compressions to hash.
	StateSize = 1 + 4 + chainhash.HashSize + 4 + workSize + 4*medianSpan + 4 + 4

	stateFormat = 1
	medianSpan  = 11
	// workSize leaves room for 2^128 hashes. Bitcoin's whole history is below 2^100.
	workSize = 16
)

// State is all that [Network.Step] needs to know of a chain to judge its next
// header. One chain from one checkpoint has exactly one state at each height, so
// states can be compared with == and committed to by hash.
type State struct {
	// Height, Hash and Bits are those of the chain's last block.
	Height uint32
	Hash   chainhash.Hash
	Bits   uint32
	// ChainWork is the work of the blocks after the checkpoint, big-endian.
	ChainWork [workSize]byte
	// Times holds the times of the last 11 blocks, newest first. Places that
	// would lie before genesis are zero.
	Times [medianSpan]uint32
	// PeriodStart is the time from which the next periodic retarget measures. It
	// is zero under DigiShield and on regtest.
	PeriodStart uint32
	// PeriodBits are the bits that a testnet returns to after a late block. They
	// are zero wherever PeriodStart is, and off the testnets.
	PeriodBits uint32
}

// Work returns the work of the blocks after the checkpoint, up to this one.
func (s State) Work() *big.Int { return new(big.Int).SetBytes(s.ChainWork[:]) }

// BlockWork returns the work of this block alone. It is zero if Bits encode no
// positive 256-bit target.
func (s State) BlockWork() *big.Int { return workOf(s.Bits) }

// Time returns this block's time, in Unix seconds.
func (s State) Time() uint32 { return s.Times[0] }

// MedianTime returns the median time of the last 11 blocks, this one included.
// The next block's time must be greater. Unlike Time, it never falls.
func (s State) MedianTime() uint32 {
	times := s.Times[:s.timeCount()] // s is a copy
	slices.Sort(times)
	return times[len(times)/2]
}

// timeCount returns how many of Times belong to blocks.
func (s State) timeCount() uint32 { return min(s.Height, medianSpan-1) + 1 }

func (s State) hasTimeBeforeGenesis() bool {
	return slices.ContainsFunc(s.Times[s.timeCount():], func(t uint32) bool { return t != 0 })
}

// Bytes returns the canonical encoding, [StateSize] bytes long: a format byte of
// 1, then the fields in their order, with numbers big-endian and the hash as it
// is on the wire.
func (s State) Bytes() []byte {
	raw := append(make([]byte, 0, StateSize), stateFormat)
	raw = binary.BigEndian.AppendUint32(raw, s.Height)
	raw = append(raw, s.Hash[:]...)
	raw = binary.BigEndian.AppendUint32(raw, s.Bits)
	raw = append(raw, s.ChainWork[:]...)
	for _, t := range s.Times {
		raw = binary.BigEndian.AppendUint32(raw, t)
	}
	raw = binary.BigEndian.AppendUint32(raw, s.PeriodStart)
	return binary.BigEndian.AppendUint32(raw, s.PeriodBits)
}

// ParseState decodes [State.Bytes]. It checks the form only: nothing says that
// any chain has this state.
func ParseState(raw []byte) (State, error) {
	if len(raw) != StateSize {
		return State{}, fmt.Errorf("%w state: it has %d bytes, not %d", ErrMalformed, len(raw), StateSize)
	}
	if raw[0] != stateFormat {
		return State{}, fmt.Errorf("%w state: its format is %d, not %d", ErrMalformed, raw[0], stateFormat)
	}
	var s State
	if _, err := binary.Decode(raw[1:], binary.BigEndian, &s); err != nil {
		return State{}, fmt.Errorf("%w state: %w", ErrMalformed, err)
	}
	if s.hasTimeBeforeGenesis() {
		return State{}, fmt.Errorf("%w state: it has times of blocks before genesis", ErrMalformed)
	}
	return s, nil
}
