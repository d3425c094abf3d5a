package bulletproof

import (
	"bytes"
	"errors"
	"fmt"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
)

const (
	magic         = "WBP"
	formatVersion = 1
	headerSize    = len(magic) + 1
)

// A proof is all that the prover sends. A sumcheck round is a polynomial
// without its linear coefficient, which follows from the claim.
type proof struct {
	witness, quotients []bls.GT // one for each band
	zeroCheck          [][3]fr.Element
	columnCheck        [][2]fr.Element
	evaluations        [2]fr.Element
	combinedLine       bls.G1Affine
	halving            []halvingRound
	lastLine           bls.G1Affine
	lastGenerator      bls.G2Affine
	product            [][2]bls.G1Affine
	lastValue          fr.Element
}

// A halvingRound holds the cross terms of the pairing product and of the
// weighted sum of the lines.
type halvingRound struct {
	pairings [2]bls.GT
	sums     [2]bls.G1Affine
}

// newProof returns a blank proof of the only shape that the layout allows.
func newProof(l *layout) *proof {
	return &proof{
		witness:     make([]bls.GT, l.bands()),
		quotients:   make([]bls.GT, l.bands()),
		zeroCheck:   make([][3]fr.Element, l.lineRounds()),
		columnCheck: make([][2]fr.Element, l.columnRounds()),
		halving:     make([]halvingRound, l.halvingRounds()),
		product:     make([][2]bls.G1Affine, l.columnRounds()),
	}
}

// An element is a *fr.Element, *bls.G1Affine, *bls.G2Affine or *bls.GT.
type element any

// elements lists the proof in the order of the wire.
func (p *proof) elements() []element {
	all := append(bandElements(p.witness), bandElements(p.quotients)...)
	for i := range p.zeroCheck {
		all = append(all, &p.zeroCheck[i][0], &p.zeroCheck[i][1], &p.zeroCheck[i][2])
	}
	for i := range p.columnCheck {
		all = append(all, &p.columnCheck[i][0], &p.columnCheck[i][1])
	}
	all = append(all, &p.evaluations[0], &p.evaluations[1], &p.combinedLine)
	for i := range p.halving {
		all = append(all, p.halving[i].elements()...)
	}
	all = append(all, &p.lastLine, &p.lastGenerator)
	for i := range p.product {
		all = append(all, &p.product[i][0], &p.product[i][1])
	}
	return append(all, &p.lastValue)
}

func bandElements(commitments []bls.GT) []element {
	all := make([]element, len(commitments))
	for i := range commitments {
		all[i] = &commitments[i]
	}
	return all
}

func (r *halvingRound) elements() []element {
	return []element{&r.pairings[0], &r.pairings[1], &r.sums[0], &r.sums[1]}
}

func (p *proof) encode() []byte {
	return appendElements(append([]byte(magic), formatVersion), p.elements())
}

// decodeProof accepts exactly the bytes that encode gives for a proof of this
// layout whose points are all in their prime-order groups.
func decodeProof(data []byte, l *layout) (*proof, error) {
	if len(data) < headerSize || !bytes.HasPrefix(data, []byte(magic)) {
		return nil, fmt.Errorf("%w: it does not start with %q and a version", ErrMalformed, magic)
	}
	if version := data[len(magic)]; version != formatVersion {
		return nil, fmt.Errorf("%w: its format version is %d, not %d", ErrMalformed, version, formatVersion)
	}
	p := newProof(l)
	elements, size := p.elements(), headerSize
	for _, e := range elements {
		size += encodedSize(e)
	}
	if len(data) != size {
		return nil, fmt.Errorf("%w: it has %d bytes, and a proof of this statement has %d", ErrMalformed, len(data), size)
	}
	offset := headerSize
	for _, e := range elements {
		encoded := data[offset : offset+encodedSize(e)]
		if err := decodeElement(e, encoded); err != nil {
			return nil, fmt.Errorf("%w: the element at byte %d: %w", ErrMalformed, offset, err)
		}
		offset += len(encoded)
	}
	return p, nil
}

func encodedSize(e element) int {
	switch e.(type) {
	case *fr.Element:
		return fr.Bytes
	case *bls.G1Affine:
		return bls.SizeOfG1AffineCompressed
	case *bls.G2Affine:
		return bls.SizeOfG2AffineCompressed
	default:
		return bls.SizeOfGT / 2
	}
}

func appendElements(data []byte, elements []element) []byte {
	for _, e := range elements {
		switch e := e.(type) {
		case *fr.Element:
			data = appendScalars(data, *e)
		case *bls.G1Affine:
			encoded := e.Bytes()
			data = append(data, encoded[:]...)
		case *bls.G2Affine:
			encoded := e.Bytes()
			data = append(data, encoded[:]...)
		case *bls.GT:
			data = appendGT(data, e)
		}
	}
	return data
}

func decodeElement(e element, data []byte) (err error) {
	switch e := e.(type) {
	case *fr.Element:
		err = e.SetBytesCanonical(data)
	case *bls.G1Affine:
		_, err = e.SetBytes(data) // checks the subgroup
	case *bls.G2Affine:
		_, err = e.SetBytes(data)
	case *bls.GT:
		err = decodeGT(e, data)
	}
	if err == nil && !bytes.Equal(appendElements(nil, []element{e}), data) {
		return errors.New("the encoding is not canonical")
	}
	return err
}

// appendGT compresses z to half its size on the torus. Of the group, only 1 has
// no such form. It is written as 0, which would stand for -1, a non-member.
func appendGT(data []byte, z *bls.GT) []byte {
	compressed, err := z.CompressTorus()
	if err != nil {
		compressed = bls.E6{}
	}
	for _, coordinate := range torusCoordinates(&compressed) {
		data = append(data, coordinate.Marshal()...)
	}
	return data
}

func decodeGT(z *bls.GT, data []byte) error {
	var compressed bls.E6
	for i, coordinate := range torusCoordinates(&compressed) {
		if err := coordinate.SetBytesCanonical(data[i*fp.Bytes:][:fp.Bytes]); err != nil {
			return err
		}
	}
	if compressed.IsZero() {
		z.SetOne()
		return nil
	}
	if *z = compressed.DecompressTorus(); !z.IsInSubGroup() {
		return errors.New("it is not in the subgroup GT")
	}
	return nil
}

func torusCoordinates(c *bls.E6) []*fp.Element {
	return []*fp.Element{&c.B0.A0, &c.B0.A1, &c.B1.A0, &c.B1.A1, &c.B2.A0, &c.B2.A1}
}
