package nakamoto

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
)

const (
	anyTime   = math.MaxUint32
	easyLimit = 0x207fffff
	easyBits  = 0x203c0000 // about four hashes a block, and its target divides by 60
	tipTime   = 1_700_000_000
)

// easy returns n with a limit that tests can mine at. The real limits take a
// million scrypt calls a block. The known blocks go, since no mined block is one.
func easy(n *Network) *Network {
	eased := *n
	eased.limit, eased.limitBits, eased.knownBlocks = allOnes(255), easyLimit, nil
	return &eased
}

// steadyState returns a state at a height of 11 or more, whose blocks came on time.
func steadyState(n *Network, height uint32) State {
	s := State{Height: height, Hash: chainhash.Hash{1}, Bits: easyBits}
	if n.fixedDifficulty {
		s.Bits = n.limitBits
	}
	for i := range s.Times {
		s.Times[i] = tipTime - uint32(i)*uint32(n.spacing)
	}
	if n.periodic(height) {
		s.PeriodStart = tipTime - n.period*uint32(n.spacing)
		if n.lateBlocksEasy {
			s.PeriodBits = easyBits
		}
	}
	return s
}

// child returns a header that is valid after s in all but its work.
func child(t testing.TB, n *Network, s State, when uint32) *Header {
	t.Helper()
	bits, err := n.NextBits(s, when)
	require.NoError(t, err)
	return &Header{BlockHeader: wire.BlockHeader{
		Version:   n.BlockVersion(s.Height+1, false),
		PrevBlock: s.Hash,
		Timestamp: time.Unix(int64(when), 0),
		Bits:      bits,
	}}
}

// grind changes the nonce that carries the work of h until the verdict is as wanted.
func grind(n *Network, h *Header, meetsTarget bool) *Header {
	carrier := &h.BlockHeader
	if h.AuxPoW != nil {
		carrier = &h.AuxPoW.Parent
	}
	for n.MeetsTarget(carrier, h.Bits) != meetsTarget {
		carrier.Nonce++
	}
	return h
}

func mine(n *Network, h *Header) *Header { return grind(n, h, true) }

func coinbaseTx(script []byte) *wire.MsgTx {
	return &wire.MsgTx{
		Version: 1,
		TxIn:    []*wire.TxIn{wire.NewTxIn(&wire.OutPoint{Index: math.MaxUint32}, script, nil)},
		TxOut:   []*wire.TxOut{wire.NewTxOut(1, nil)},
	}
}

// mergeMining says how to build an AuxPoW. The zero value builds a valid one.
type mergeMining struct {
	depth     int
	slotShift int32
	// script turns the commitment (marker 4, root 32, size 4, nonce 4) into the coinbase script.
	script func(commitment []byte) []byte
	// before and after run on either side of computing the parent's Merkle root.
	before, after func(*AuxPoW)
}

// mine flags h, gives it an AuxPoW and does the parent's work.
func (m mergeMining) mine(n *Network, h *Header) *Header {
	const nonce = 7
	h.Version |= auxPoWFlag
	aux := &AuxPoW{
		CoinbaseBranch: []chainhash.Hash{{2}, {3}},
		ChainBranch:    slices.Repeat([]chainhash.Hash{{4}}, m.depth),
		ChainIndex:     ExpectedChainIndex(nonce, chainID(h.Version), m.depth) ^ m.slotShift,
		Parent:         wire.BlockHeader{Version: 0x20000000, Timestamp: h.Timestamp},
	}
	script := AuxPoWCommitment(FoldBranch(h.BlockHash(), aux.ChainBranch, uint32(aux.ChainIndex)), m.depth, nonce)
	if m.script != nil {
		script = m.script(script)
	}
	aux.Coinbase = coinbaseTx(script)
	if m.before != nil {
		m.before(aux)
	}
	aux.Parent.MerkleRoot = FoldBranch(aux.Coinbase.TxHash(), aux.CoinbaseBranch, uint32(aux.CoinbaseIndex))
	if m.after != nil {
		m.after(aux)
	}
	h.AuxPoW = aux
	return mine(n, h)
}

// requireVerdict steps h and wants the given rule broken, or none if it is empty.
func requireVerdict(t testing.TB, want Rule, n *Network, s State, h *Header) State {
	t.Helper()
	next, err := n.Step(s, h, anyTime)
	states, batchErr := n.Steps(s, []*Header{h}, anyTime)
	require.Equal(t, err, batchErr)
	if want == "" {
		require.NoError(t, err)
		require.Equal(t, []State{next}, states)
		return next
	}
	var broken *RuleError
	require.ErrorAs(t, err, &broken)
	require.Equal(t, want, broken.Rule, "%v", err)
	require.ErrorIs(t, err, want)
	require.NotErrorIs(t, err, ErrMalformed)
	require.Zero(t, next)
	return next
}

// realHeaders returns the first height and the headers of a data file.
func realHeaders(t testing.TB, n *Network, file string) (uint32, []*Header) {
	t.Helper()
	lines := shareddata.Lines(t, file)
	headers := make([]*Header, len(lines))
	for i, line := range lines {
		h, err := n.ParseHeader(line.Raw)
		require.NoError(t, err)
		require.Equal(t, line.Raw, h.Bytes())
		headers[i] = h
	}
	return lines[0].Height, headers
}

// realStep returns a state from a data file and the real header that follows it.
func realStep(t testing.TB, n *Network, file string, index int) (State, *Header) {
	t.Helper()
	first, headers := realHeaders(t, n, file)
	s, err := n.Checkpoint(first, headers[:index])
	require.NoError(t, err)
	return s, headers[index]
}
