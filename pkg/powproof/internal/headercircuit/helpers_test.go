package headercircuit

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
	"github.com/wowbridge/wowbridge/testutil/testsource"
)

const (
	anyTime     = math.MaxUint32
	tipTime     = 1_700_000_000
	regtestBits = 0x207fffff
)

var circuit = sync.OnceValue(New)

// newRun records the headers as Step would, but checks no rule. So an invalid
// header gets the claim and the witness that suit it best.
func newRun(n *nakamoto.Network, start nakamoto.State, headers ...*nakamoto.Header) Run {
	run, s := Run{Network: n, Start: start}, start
	for _, h := range headers {
		s.Height, s.Hash, s.Bits = s.Height+1, h.BlockHash(), h.Bits
		s.Times = [medianSpan]uint32(append([]uint32{uint32(h.Timestamp.Unix())}, s.Times[:]...))
		if n == nakamoto.Bitcoin && s.Height%bitcoinPeriod == 0 {
			s.PeriodStart = s.Time()
		}
		work := s.Work().Add(s.Work(), s.BlockWork()).FillBytes(make([]byte, 33))
		copy(s.ChainWork[:], work[len(work)-len(s.ChainWork):])
		run.Blocks = append(run.Blocks, NewBlock(n, h, s))
	}
	return run
}

func claimOf(t testsource.T, run Run) Claim {
	claim, err := run.Claim()
	require.NoError(t, err)
	return claim
}

// assign leaves out the tables of scrypt, which are most of a witness and have
// their own tests. The statement vouches for each work hash instead.
func assign(t testsource.T, claim Claim, run Run, filler *gadget.Filler) (*bp.Statement, *bp.Witness) {
	c := circuit()
	s, err := c.Statement(claim)
	require.NoError(t, err)
	r, err := rulesOf(run.Network)
	require.NoError(t, err)
	s.Rows = c.rows(c.count(r, run), 0)
	for id, b := range run.Blocks {
		if r.dogecoin {
			message := slices.Concat(elements(uint64(id)), gadget.Elements(b.carrier[:]), gadget.Elements(b.workHash[:]))
			s.Messages = append(s.Messages, bp.Message{Channel: c.bus.scrypt, Count: 1, Fields: message})
		}
	}
	filler.Witness, err = bp.NewWitness(s)
	require.NoError(t, err)
	require.NoError(t, c.fill(filler, r, run))
	return s, filler.Witness
}

// verdict returns the first fault as "table: constraint", or "" if there is none.
func verdict(t testsource.T, s *bp.Statement, w *bp.Witness) string {
	err := bp.Check(s, w)
	if err == nil {
		return ""
	}
	var v *bp.Violation
	require.ErrorAs(t, err, &v)
	return v.Table + ": " + v.Constraint
}

func judge(t testsource.T, run Run) string {
	s, w := assign(t, claimOf(t, run), run, new(gadget.Filler))
	return verdict(t, s, w)
}

// steadyState returns a regtest state whose blocks came a minute apart.
func steadyState(height uint32) nakamoto.State {
	s := nakamoto.State{Height: height, Hash: chainhash.Hash{1}, Bits: regtestBits, ChainWork: [16]byte{9: 7}}
	for i := range s.Times {
		s.Times[i] = tipTime - 60*uint32(i)
	}
	return s
}

// A recipe makes one header. The result of [valid] makes a valid one.
type recipe struct {
	network *nakamoto.Network
	start   nakamoto.State
	header  wire.BlockHeader
	// missTarget leaves the work undone.
	missTarget bool

	// The rest is used if the version announces an AuxPoW.
	chainDepth, coinbaseDepth int
	nonce                     uint32
	slotShift, coinbaseIndex  int32
	parentVersion             int32
	// script is given the commitment: marker 4, root 32, size 4, nonce 4.
	script  func(commitment []byte) []byte
	outputs []int // the sizes of their scripts
	// before and after run on either side of computing the parent's Merkle root.
	before, after func(*nakamoto.AuxPoW)
}

func valid(n *nakamoto.Network, start nakamoto.State) recipe {
	return recipe{
		network: n, start: start,
		header: wire.BlockHeader{
			Version: n.BlockVersion(start.Height+1, true), PrevBlock: start.Hash,
			Timestamp: time.Unix(int64(start.Time())+60, 0), Bits: start.Bits,
		},
		chainDepth: 2, coinbaseDepth: 1, nonce: 7, parentVersion: 0x20000000, outputs: []int{25, 3},
		script: func(commitment []byte) []byte { return slices.Concat([]byte("pool"), commitment, []byte("!")) },
		before: func(*nakamoto.AuxPoW) {},
		after:  func(*nakamoto.AuxPoW) {},
	}
}

func (r recipe) mine() *nakamoto.Header {
	h := &nakamoto.Header{BlockHeader: r.header}
	carrier := &h.BlockHeader
	if r.network.Coin() == "DOGE" && h.Version&(1<<auxPoWBit) != 0 {
		h.AuxPoW = r.auxPoW(h)
		carrier = &h.AuxPoW.Parent
	}
	// Some bits cannot be met, and others cannot be missed.
	for tries := 0; tries < 40 && r.network.MeetsTarget(carrier, h.Bits) == r.missTarget; tries++ {
		carrier.Nonce++
	}
	return h
}

func (r recipe) auxPoW(h *nakamoto.Header) *nakamoto.AuxPoW {
	aux := &nakamoto.AuxPoW{
		Coinbase:       wire.NewMsgTx(1),
		CoinbaseBranch: slices.Repeat([]chainhash.Hash{{2}}, r.coinbaseDepth),
		CoinbaseIndex:  r.coinbaseIndex,
		ChainBranch:    slices.Repeat([]chainhash.Hash{{3}}, r.chainDepth),
		ChainIndex:     nakamoto.ExpectedChainIndex(r.nonce, h.Version>>16, r.chainDepth) ^ r.slotShift,
		Parent:         wire.BlockHeader{Version: r.parentVersion, Timestamp: h.Timestamp},
	}
	root := nakamoto.FoldBranch(h.BlockHash(), aux.ChainBranch, uint32(aux.ChainIndex))
	script := r.script(nakamoto.AuxPoWCommitment(root, r.chainDepth, r.nonce))
	aux.Coinbase.AddTxIn(wire.NewTxIn(&wire.OutPoint{Index: math.MaxUint32}, script, nil))
	for _, size := range r.outputs {
		aux.Coinbase.AddTxOut(wire.NewTxOut(1, slices.Repeat([]byte{0x51}, size)))
	}
	r.before(aux)
	aux.Parent.MerkleRoot = nakamoto.FoldBranch(aux.Coinbase.TxHash(), aux.CoinbaseBranch, uint32(aux.CoinbaseIndex))
	r.after(aux)
	return aux
}

func (r recipe) run() Run { return newRun(r.network, r.start, r.mine()) }

// regtestRun returns a valid run of so many merge-mined headers.
func regtestRun(height uint32, headers int) Run {
	run := Run{Network: nakamoto.DogecoinRegtest, Start: steadyState(height)}
	for state := run.Start; len(run.Blocks) < headers; state = run.Blocks[len(run.Blocks)-1].after {
		run.Blocks = append(run.Blocks, valid(run.Network, state).run().Blocks...)
	}
	return run
}
