package headercircuit

import (
	"bytes"
	"context"
	"runtime"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"golang.org/x/sync/errgroup"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// A Block is what a prover knows of one header. It may be invalid: only the constraints check it.
type Block struct {
	header, carrier [headerBytes]byte
	workHash        chainhash.Hash
	aux             *auxPoW
	after           nakamoto.State
}

type auxPoW struct {
	coinbase                    []byte
	coinbaseBranch, chainBranch branch
	rootOffset                  int
	marked                      bool
}

// NewBlock takes a header and the state after it. If the header has an AuxPoW, its coinbase must
// have an input. The block shares no memory with the header.
func NewBlock(network *nakamoto.Network, h *nakamoto.Header, after nakamoto.State) Block {
	b, carrier := Block{header: [headerBytes]byte(h.PureBytes()), after: after}, h
	if aux := h.AuxPoW; aux != nil {
		var coinbase bytes.Buffer
		_ = aux.Coinbase.SerializeNoWitness(&coinbase) // a buffer never fails
		script, root := aux.Coinbase.TxIn[0].SignatureScript, nakamoto.FoldBranch(h.BlockHash(), aux.ChainBranch, uint32(aux.ChainIndex))
		carrier, b.aux = &nakamoto.Header{BlockHeader: aux.Parent}, &auxPoW{
			coinbase:       coinbase.Bytes(),
			coinbaseBranch: branch{slices.Clone(aux.CoinbaseBranch), uint32(aux.CoinbaseIndex)},
			chainBranch:    branch{slices.Clone(aux.ChainBranch), uint32(aux.ChainIndex)},
			rootOffset:     max(0, bytes.Index(script, inScriptOrder(root))),
			marked:         bytes.Contains(script, []byte(marker)),
		}
	}
	b.carrier, b.workHash = [headerBytes]byte(carrier.PureBytes()), network.WorkHash(&carrier.BlockHeader)
	return b
}

// inScriptOrder returns a chain root in the byte order in which a script holds it.
func inScriptOrder(root chainhash.Hash) []byte {
	slices.Reverse(root[:])
	return root[:]
}

// A Run is the hidden side of a [Claim].
type Run struct {
	Network *nakamoto.Network
	Start   nakamoto.State
	Blocks  []Block
}

// Tree returns the tree over the states after the blocks.
func (run Run) Tree() (*rangetree.Tree, error) {
	leaves := make([]rangetree.Hash, len(run.Blocks))
	for i, b := range run.Blocks {
		leaves[i] = rangetree.Leaf(b.after.Bytes())
	}
	return rangetree.New(run.Start.Height+1, leaves)
}

// Claim returns what the run shows, if it is valid.
func (run Run) Claim() (Claim, error) {
	tree, err := run.Tree()
	if err != nil {
		return Claim{}, err
	}
	claim := Claim{Network: run.Network, Start: run.Start, Nodes: tree.Cover()}
	for _, b := range run.Blocks {
		claim.End, claim.LatestTime = b.after, max(claim.LatestTime, b.after.Time())
	}
	return claim, nil
}

// Witness fills the tables for a run. It has only the rows that the run needs.
func (c *Circuit) Witness(ctx context.Context, run Run) (*bp.Witness, error) {
	r, err := rulesOf(run.Network)
	if err != nil {
		return nil, err
	}
	own, scrypts := c.count(r, run), 0
	if r.dogecoin {
		scrypts = len(run.Blocks)
	}
	w, err := bp.NewWitness(&bp.Statement{Circuit: c.circuit, Rows: c.rows(own, scrypts)})
	if err != nil {
		return nil, err
	}

	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	group.Go(func() error { return c.fill(&gadget.Filler{Witness: w}, r, run) })
	for id := range scrypts {
		group.Go(func() error {
			if ctx.Err() == nil {
				c.scrypt.Fill(w, own.compressions(), id, run.Blocks[id].carrier)
			}
			return ctx.Err()
		})
	}
	return w, group.Wait()
}

// count returns the rows that fill writes.
func (c *Circuit) count(r *rules, run Run) rowCounts {
	headers := len(run.Blocks)
	heights := rangetree.Range{First: run.Start.Height + 1, Last: run.Start.Height + uint32(headers)}
	own := rowCounts{c.header.table: headers, c.node.table: headers - len(heights.Cover())}
	for id, b := range run.Blocks {
		if table := c.difficulty(r.contextOf(run.Start, id)); table != nil {
			own[table.table]++
		}
		if aux := b.aux; aux != nil {
			counts := newCoinbaseReader(aux.coinbase).readCounts()
			own[c.auxPoW.table]++
			own[c.branch.table] += len(aux.coinbaseBranch.siblings) + len(aux.chainBranch.siblings)
			own[c.block.table] += shacircuit.Blocks(len(aux.coinbase))
			own[c.output.table] += int(counts.outputs)
			own[c.script.table] += int(counts.scriptSize)
		}
	}
	return own
}

// difficulty returns the table that gives a header's bits, or nil if they cannot change there.
func (c *Circuit) difficulty(p headerContext) *difficultyTable {
	switch {
	case p.digiShields:
		return c.digiShield
	case p.retargets:
		return c.retarget
	}
	return nil
}

// fill writes the rows of every table but scrypt's.
func (c *Circuit) fill(filler *gadget.Filler, r *rules, run Run) error {
	state, latest := run.Start, uint32(0)
	for id, b := range run.Blocks {
		p := r.contextOf(run.Start, id)
		c.header.fill(filler, p, state, latest, b)
		switch c.difficulty(p) {
		case c.digiShield:
			c.digiShield.fill(filler, state.Bits, state.Time(), state.Times[1])
		case c.retarget:
			c.retarget.fill(filler, state.Bits, state.Time(), state.PeriodStart)
		}
		if b.aux != nil {
			c.fillAuxPoW(filler, p.id, b)
		}
		state, latest = b.after, max(latest, b.after.Time())
	}

	tree, err := run.Tree()
	if err != nil {
		return err
	}
	for _, node := range tree.Range().Cover() {
		if err := c.node.fill(filler, tree, node); err != nil {
			return err
		}
	}
	return nil
}
