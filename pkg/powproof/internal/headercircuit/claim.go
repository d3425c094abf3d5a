package headercircuit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// A Claim is the public side of a run. Nothing in it is trusted.
type Claim struct {
	Network    *nakamoto.Network
	Start, End nakamoto.State
	LatestTime uint32
	Nodes      []rangetree.Node
}

func (claim Claim) headers() int { return int(claim.End.Height - claim.Start.Height) }

// Check checks all that the tables leave to the verifier.
func (claim Claim) Check() error {
	_, err := claim.check()
	return err
}

func (claim Claim) check() (*rules, error) {
	r, err := rulesOf(claim.Network)
	if err != nil {
		return nil, err
	}
	from, to := claim.Start.Height, claim.End.Height
	if to <= from || to-from > MaxHeaders {
		return nil, fmt.Errorf("it leads from height %d to %d, but a run has 1 to %d headers", from, to, MaxHeaders)
	}
	if err := r.checkStart(claim.Start, claim.headers()); err != nil {
		return nil, err
	}
	if claim.End.PeriodBits != 0 {
		return nil, errors.New("its last state holds period bits, which only a testnet has")
	}
	cover := rangetree.Range{First: from + 1, Last: to}.Cover()
	if !slices.EqualFunc(claim.Nodes, cover, func(n rangetree.Node, r rangetree.Range) bool { return n.Range == r }) {
		return nil, fmt.Errorf("its nodes are not the fewest aligned ones that tile heights %d to %d", from+1, to)
	}
	return r, nil
}

// Statement returns the claim in the terms of the proof system.
func (c *Circuit) Statement(claim Claim) (*bp.Statement, error) {
	r, err := claim.check()
	if err != nil {
		return nil, err
	}
	s := &bp.Statement{Circuit: c.circuit, Rows: c.maxRows(r, claim.headers())}
	addMessage := func(channel *bp.Channel, count int64, fields ...[]fr.Element) {
		s.Messages = append(s.Messages, bp.Message{Channel: channel, Count: count, Fields: slices.Concat(fields...)})
	}
	for id := range claim.headers() {
		values := r.contextOf(claim.Start, id).values()
		addMessage(c.bus.context, 1, elements(values[:]...))
	}
	addMessage(c.bus.state, 1, stateMessage(claim.Start, 0))
	addMessage(c.bus.state, -1, stateMessage(claim.End, claim.LatestTime))
	for _, node := range claim.Nodes {
		addMessage(c.bus.node, -1, elements(position(node.Range)), gadget.Elements(node.Hash[:]))
	}
	return s, nil
}

func elements(values ...uint64) []fr.Element { return word.Map(values, fr.NewElement) }

// stateMessage is the public form of [stateColumns.message].
func stateMessage(s nakamoto.State, latest uint32) []fr.Element {
	message := slices.Concat(elements(uint64(s.Height)), gadget.Elements(s.Hash[:]), elements(uint64(s.Bits)))
	message = append(message, *new(fr.Element).SetBytes(s.ChainWork[:]))
	for _, time := range append(s.Times[:], s.PeriodStart, latest) {
		message = append(message, fr.NewElement(uint64(time)))
	}
	return message
}

// rowCounts holds a number of rows for each of this package's tables.
type rowCounts map[*table]int

// maxRows returns enough rows for any run of this length within the bounds. So the size of a proof,
// and the cost of checking it, depend on nothing that is hidden.
func (c *Circuit) maxRows(r *rules, headers int) map[*bp.Table]int {
	most := rowCounts{c.header.table: headers, c.node.table: headers - 1}
	if r.digiShield {
		most[c.digiShield.table] = headers
	}
	if r.periodic {
		most[c.retarget.table] = 1
	}
	if !r.dogecoin {
		return c.rows(most, 0)
	}
	most[c.auxPoW.table] = headers
	most[c.branch.table] = headers * 2 * maxBranch
	most[c.block.table] = headers * shacircuit.Blocks(maxCoinbaseBytes)
	most[c.output.table] = headers * maxCount
	most[c.script.table] = headers * maxCount
	return c.rows(most, headers)
}

// rows returns the rows of all tables: this package's own, and those that their hashes need.
func (c *Circuit) rows(own rowCounts, scrypts int) map[*bp.Table]int {
	rows := c.scrypt.Rows(scrypts)
	rows[c.sha.Table()] = own.compressions() + scrypts*c.scrypt.Compressions()
	for t, n := range own {
		rows[t.Table.Table] = n
	}
	return rows
}

func (own rowCounts) compressions() (sum int) {
	for t, n := range own {
		sum += n * t.compressions
	}
	return sum
}
