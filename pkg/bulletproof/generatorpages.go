package bulletproof

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// A family is a sequence of generators in one group.
type family[P any] struct {
	name, domain string
	pageSize     int
	digests      []string
	hash         func(message, domain []byte) (P, error)
	coordinates  func(*P) []*fp.Element
}

var (
	columnFamily = family[bls.G1Affine]{
		"column", domainG1, columnPage, columnDigests[:], bls.HashToG1,
		func(p *bls.G1Affine) []*fp.Element { return []*fp.Element{&p.X, &p.Y} },
	}
	lineFamily = family[bls.G2Affine]{
		"line", domainG2, linePage, lineDigests[:], bls.HashToG2,
		func(p *bls.G2Affine) []*fp.Element { return []*fp.Element{&p.X.A0, &p.X.A1, &p.Y.A0, &p.Y.A1} },
	}
)

func (f *family[P]) load(span work.Span, dir string, n int) ([]P, error) {
	pages := work.Count(n, f.pageSize)
	points := make([]P, pages*f.pageSize)
	for page := range pages {
		if err := f.loadPage(span, dir, page, points[page*f.pageSize:][:f.pageSize]); err != nil {
			return nil, fmt.Errorf("load page %d of the %s generators: %w", page, f.name, err)
		}
	}
	return points, nil
}

func (f *family[P]) loadPage(span work.Span, dir string, page int, points []P) error {
	path := filepath.Join(dir, fmt.Sprintf("generators-v1-%s-%02d.bin", f.name, page))
	if dir != "" {
		// Points that match the pinned digest need no subgroup check.
		if data, err := readPrefix(path, f.pageSize*f.pointBytes()+1); err == nil && f.isPinned(page, data) {
			return f.decode(points, data)
		}
	}
	data, err := f.derive(span, page, points)
	if err != nil {
		return err
	}
	if !f.isPinned(page, data) {
		return errors.New("hashing to the curve gave other points than the pinned ones")
	}
	if dir == "" {
		return nil
	}
	return replaceFile(path, data)
}

func (f *family[P]) pointBytes() int { return fp.Bytes * len(f.coordinates(new(P))) }

func (f *family[P]) isPinned(page int, data []byte) bool {
	digest := sha256.Sum256(data)
	return hex.EncodeToString(digest[:]) == f.digests[page]
}

// derive fills a page of points and returns their encoding.
func (f *family[P]) derive(span work.Span, page int, points []P) ([]byte, error) {
	errs := make([]error, len(points))
	span.Each(len(points), func(i int) {
		message := binary.BigEndian.AppendUint32([]byte(f.name), uint32(page*f.pageSize+i))
		points[i], errs[i] = f.hash(message, []byte(f.domain))
	})
	var data []byte
	for i := range points {
		for _, coordinate := range f.coordinates(&points[i]) {
			data = append(data, coordinate.Marshal()...)
		}
	}
	return data, errors.Join(append(errs, span.Err())...)
}

func (f *family[P]) decode(points []P, data []byte) error {
	for i := range points {
		for _, coordinate := range f.coordinates(&points[i]) {
			if err := coordinate.SetBytesCanonical(data[:fp.Bytes]); err != nil {
				return err
			}
			data = data[fp.Bytes:]
		}
	}
	return nil
}

// readPrefix reads a file, but no more than limit bytes of it.
func readPrefix(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data := make([]byte, limit)
	n, err := io.ReadFull(file, data)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return data[:n], err
}

// replaceFile writes a file in such a way that readers see all of it or none.
func replaceFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".generators-*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.Write(data)
	if err = errors.Join(err, temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
