package proof

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

const (
	magic       = "WOWPROOF"
	fileVersion = 1

	maxPieces  = 1 << 10
	maxHeaders = maxPieces * powproof.MaxRunHeaders
)

// A file is the proofs of consecutive runs. docs/header-proofs.md gives its format.
type file struct {
	pieces []powproof.RunProof
	// A statement does not name its first block. So the file has the state after
	// that block, and the siblings that lead from there to the first node.
	first    nakamoto.State
	siblings []rangetree.Hash
}

// newFile returns a file without pieces, given the states of the first.
func newFile(states []nakamoto.State) (*file, error) {
	leaves := make([]rangetree.Hash, len(states))
	for i, state := range states {
		leaves[i] = rangetree.Leaf(state.Bytes())
	}
	tree, err := rangetree.New(states[0].Height, leaves)
	if err != nil {
		return nil, err
	}
	siblings, err := tree.Prove(tree.Cover()[0].Range, states[0].Height)
	return &file{first: states[0], siblings: siblings}, err
}

func (f *file) encode() ([]byte, error) {
	raw := binary.BigEndian.AppendUint32(append([]byte(magic), fileVersion), uint32(len(f.pieces)))
	for _, piece := range f.pieces {
		encoded, err := piece.MarshalBinary()
		if err != nil {
			return nil, err
		}
		raw = append(binary.BigEndian.AppendUint32(raw, uint32(len(encoded))), encoded...)
	}
	raw = append(raw, f.first.Bytes()...)
	for _, sibling := range f.siblings {
		raw = append(raw, sibling[:]...)
	}
	return raw, nil
}

// ReadPieces returns the proofs in a file of "wowd proof prove", unverified.
func ReadPieces(path string) ([]powproof.RunProof, error) {
	f, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return f.pieces, nil
}

func readFile(path string) (*file, error) {
	raw, err := filelimit.Proof.Read(path)
	if err != nil {
		return nil, err
	}
	f, err := decodeFile(bytes.NewBuffer(raw))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

var errCutShort = fmt.Errorf("%w: the file is cut short", bp.ErrMalformed)

// decodeFile accepts exactly what encode gives.
func decodeFile(in *bytes.Buffer) (*file, error) {
	if string(in.Next(len(magic))) != magic {
		return nil, fmt.Errorf("%w: this file was not written by `wowd proof prove`", bp.ErrMalformed)
	}
	var head struct {
		Version uint8
		Pieces  uint32
	}
	switch err := binary.Read(in, binary.BigEndian, &head); {
	case err != nil:
		return nil, errCutShort
	case head.Version > fileVersion:
		return nil, fmt.Errorf("%w: the file is of format %d, from a later wowd: run that one", bp.ErrMalformed, head.Version)
	case head.Version != fileVersion:
		return nil, fmt.Errorf("%w: the file's version is %d, not %d", bp.ErrMalformed, head.Version, fileVersion)
	case head.Pieces < 1 || head.Pieces > maxPieces:
		return nil, fmt.Errorf("%w: a file has 1 to %d pieces, not %d", bp.ErrMalformed, maxPieces, head.Pieces)
	}

	f := &file{pieces: make([]powproof.RunProof, head.Pieces)}
	for i := range f.pieces {
		var size uint32
		err := binary.Read(in, binary.BigEndian, &size)
		if err != nil || uint64(size) > uint64(in.Len()) {
			return nil, errCutShort
		}
		if f.pieces[i], err = powproof.ParseRunProof(in.Next(int(size))); err != nil {
			return nil, fmt.Errorf("piece %d: %w", i+1, err)
		}
	}
	return f, f.decodeFirstBlock(in)
}

func (f *file) decodeFirstBlock(in *bytes.Buffer) (err error) {
	state := in.Next(nakamoto.StateSize)
	f.siblings = make([]rangetree.Hash, bits.TrailingZeros64(f.pieces[0].Statement.Nodes[0].Len()))
	if len(state) < nakamoto.StateSize || binary.Read(in, binary.BigEndian, f.siblings) != nil {
		return errCutShort
	}
	if in.Len() > 0 {
		return fmt.Errorf("%w: %d bytes follow the end of the file", bp.ErrMalformed, in.Len())
	}
	if f.first, err = nakamoto.ParseState(state); err != nil {
		return fmt.Errorf("%w: %w", bp.ErrMalformed, err)
	}
	return nil
}

// checkLinks checks that the parts of the file are about one chain.
func (f *file) checkLinks() error {
	for i := 1; i < len(f.pieces); i++ {
		if before, s := f.pieces[i-1].Statement, f.pieces[i].Statement; s.Network != before.Network || s.Start != before.End {
			return fmt.Errorf("%w: piece %d does not start where piece %d ends", bp.ErrFalse, i+1, i)
		}
	}
	node := f.pieces[0].Statement.Nodes[0]
	if node.Verify(node.First, rangetree.Leaf(f.first.Bytes()), f.siblings) != nil {
		return fmt.Errorf("%w: the first block is not that of the statement", bp.ErrFalse)
	}
	return nil
}
