package bulletproof

import (
	"bytes"
	"encoding/binary"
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

// appendGT compresses z to half its size on the torus. The only member of the group that has no
// such form is 1. It is written as 0, which is free because it would stand for -1, and -1 is not in
// the group.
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
	*z = compressed.DecompressTorus()
	if !z.IsInSubGroup() {
		return errors.New("it is not in the subgroup GT")
	}
	return nil
}

func torusCoordinates(c *bls.E6) []*fp.Element {
	return []*fp.Element{&c.B0.A0, &c.B0.A1, &c.B1.A0, &c.B1.A1, &c.B2.A0, &c.B2.A1}
}

func appendInts[I int | int32 | int64](data []byte, values ...I) []byte {
	for _, v := range values {
		data = binary.BigEndian.AppendUint64(data, uint64(v))
	}
	return data
}

func appendScalars(data []byte, values ...fr.Element) []byte {
	for i := range values {
		encoded := values[i].Bytes()
		data = append(data, encoded[:]...)
	}
	return data
}
