package nakamoto

import (
	"math"
	"math/big"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
)

// Run checks consecutive headers that start at any height, with no checkpoint.
// It applies each rule of [Network.Step] as soon as it has seen the ancestors
// that the rule needs.
//
// Its state is partial at first, and stays inside so that it cannot be mistaken
// for a full one.
type Run struct {
	network *Network
	first   uint32
	length  uint32
	state   State
}

// NewRun returns an empty run whose first header will be at firstHeight.
func (n *Network) NewRun(firstHeight uint32) *Run {
	return &Run{network: n, first: firstHeight}
}

// AddAll checks the next headers, as [Network.Steps] would, and returns for each
// the rules that it lacks the ancestors for. It stops before the first bad
// header: with an error, that is headers[len(missed)].
func (r *Run) AddAll(headers []*Header, latest int64) (missed [][]Rule, err error) {
	missed = make([][]Rule, 0, len(headers))
	verdicts := r.network.checkWorks(headers)
	for i, h := range headers {
		rules, err := r.add(h, latest, knownVerdict(verdicts[i]))
		if err != nil {
			return missed, err
		}
		missed = append(missed, rules)
	}
	return missed, nil
}

func (r *Run) add(h *Header, latest int64, checkWork workCheck) (missed []Rule, err error) {
	n, next := r.network, State{}
	switch {
	case r.length == 0 && r.first == 0:
		next, err = n.Genesis(), n.checkKnownBlock(0, h.BlockHash())
		next.BlockWork().FillBytes(next.ChainWork[:])
	case r.length == 0:
		next, missed, err = n.step(State{Height: r.first - 1}, 0, h, latest, checkWork)
	case r.state.Height == math.MaxUint32:
		err = n.checkState(r.state)
	default:
		next, missed, err = n.step(r.state, r.length, h, latest, checkWork)
	}
	if err != nil {
		return nil, err
	}
	r.state = next
	r.length++
	return missed, nil
}

// Tip returns the height and hash of the last header, or zeros if there is none.
func (r *Run) Tip() (uint32, chainhash.Hash) { return r.state.Height, r.state.Hash }

// Work returns the work of all the headers, the first included.
func (r *Run) Work() *big.Int { return r.state.Work() }
