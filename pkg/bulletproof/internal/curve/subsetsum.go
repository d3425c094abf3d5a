package curve

import (
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/bitvec"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

type g1 = point[fp.Element]

// A Block is a matrix of bits with one base for each column.
type Block struct {
	Bases   []bls.G1Affine
	Columns []bitvec.Column
	// The block's lines are Count rows of the columns, starting at row First, which is a multiple
	// of 64.
	First, Count int
}

// tableEntries is the number of subset sums tabulated at once: enough to fill
// batches, and few enough to stay in the processor's cache.
const tableEntries = 1 << 13

// SumLines returns one point for each line: the sum, over all the blocks, of the bases in whose
// column the line has a one.
//
// It cuts the columns into groups and tabulates the subset sums of each, after
// which a group costs one addition for each line.
func SumLines(span work.Span, blocks []Block, lines int) []bls.G1Affine {
	var pieces []Block
	for _, block := range blocks {
		size := groupSize(block.Count)
		step := size * (tableEntries >> size)
		for from := 0; from < len(block.Bases); from += step {
			to := min(from+step, len(block.Bases))
			pieces = append(pieces, Block{block.Bases[from:to], block.Columns[from:to], block.First, block.Count})
		}
	}
	newWorker := func() *sumWorker {
		return &sumWorker{
			adder:  newAdder[fp.Element](),
			sums:   make([]g1, lines),
			digits: make([]uint16, work.Count(lines, 64)*64),
		}
	}
	workers := work.Gather(span, len(pieces), newWorker, func(s *sumWorker, i int) { s.addBlock(pieces[i]) })

	total := newWorker()
	for _, s := range workers {
		total.addAll(total.sums, s.sums)
	}
	sums := make([]bls.G1Affine, lines)
	for i := range sums {
		sums[i] = total.sums[i]
	}
	return sums
}

// groupSize returns the number of columns in a group that makes the fewest
// additions for each column.
func groupSize(lines int) int {
	const inversion = 24 // in additions
	cost := func(size int) int { return 1<<size + lines + inversion }
	size := 1
	for 2<<size <= tableEntries && cost(size+1)*size < cost(size)*(size+1) {
		size++
	}
	return size
}

type sumWorker struct {
	*adder[fp.Element, *fp.Element]
	sums    []g1
	digits  []uint16
	tables  [tableEntries]g1
	addends [batchSize]g1
}

func (s *sumWorker) addBlock(block Block) {
	size := groupSize(block.Count)
	s.tabulate(block.Bases, size)
	digits := s.digits[:work.Count(block.Count, 64)*64]
	for from := 0; from < len(block.Columns); from += size {
		table := s.tables[from/size<<size:]
		bitvec.Digits(digits, block.Columns[from:min(from+size, len(block.Columns))], block.First)
		for first := 0; first < block.Count; first += batchSize {
			// The table is read in a loop of its own, so that the cache misses overlap.
			addends := s.addends[:min(batchSize, block.Count-first)]
			for i := range addends {
				addends[i] = table[digits[first+i]]
			}
			s.addAll(s.sums[first:], addends)
		}
	}
}

// tabulate fills one table of 2^size subset sums for each group of bases. The
// tables grow together, so that small ones still share inversions.
func (s *sumWorker) tabulate(bases []bls.G1Affine, size int) {
	for k := range size {
		for b := k; b < len(bases); b += size {
			table := s.tables[b/size<<size:]
			table[0], table[1<<k] = g1{}, bases[b]
			for i := 1; i < 1<<k; i++ {
				s.add(&table[1<<k+i], &table[i], &table[1<<k])
			}
		}
		s.flush()
	}
}

// Doublings returns p, 2p, 4p and so on: the bases for the n bits of a scalar.
func Doublings(p bls.G1Affine, n int) []bls.G1Affine {
	multiples := make([]bls.G1Jac, n)
	multiples[0].FromAffine(&p)
	for i := 1; i < n; i++ {
		multiples[i].Double(&multiples[i-1])
	}
	return bls.BatchJacobianToAffineG1(multiples)
}
