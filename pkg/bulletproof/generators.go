package bulletproof

import (
	"context"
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

// Size counts the columns and lines of a committed matrix.
type Size struct{ Columns, Lines int }

// Generators are derived and cached in pages, each with a pinned digest.
const (
	columnPage = 1 << 14
	linePage   = 1 << 11
	maxColumns = len(columnDigests) * columnPage
)

// MaxSize returns the size that serves every valid statement.
func MaxSize() Size { return Size{maxColumns, maxLines} }

// Generators are the public parameters: points between which nobody knows a
// relation, because they come from a hash. They are immutable and safe for
// concurrent use, and a proof does not depend on how many were loaded.
type Generators struct {
	columns []bls.G1Affine
	lines   []bls.G2Affine
	// product carries the inner product in an opening.
	product bls.G1Affine
}

// LoadGenerators returns at least the generators for the given size.
//
// Deriving them takes seconds, so they are kept in cacheDir unless that is
// empty. A cached file that is missing or does not match its pinned digest is
// derived again and replaced. Processes may share the folder.
func LoadGenerators(ctx context.Context, cacheDir string, size Size) (*Generators, error) {
	if size.Columns < 1 || size.Columns > maxColumns || size.Lines < 1 || size.Lines > maxLines {
		return nil, fmt.Errorf("generators for %d columns and %d lines: there are %d and %d",
			size.Columns, size.Lines, maxColumns, maxLines)
	}
	span := work.Start(ctx, nil)
	var g Generators
	var err error
	if g.columns, err = columnFamily.load(span, cacheDir, size.Columns); err != nil {
		return nil, err
	}
	if g.lines, err = lineFamily.load(span, cacheDir, size.bandHeight()); err != nil {
		return nil, err
	}
	if g.product, err = bls.HashToG1([]byte("product"), []byte(domainG1)); err != nil {
		return nil, fmt.Errorf("derive the product generator: %w", err)
	}
	return &g, nil
}

// Cover reports whether the generators suffice for a matrix of this size.
func (g *Generators) Cover(size Size) bool {
	return g != nil && size.Columns <= len(g.columns) && size.bandHeight() <= len(g.lines)
}

func (g *Generators) require(size Size) error {
	if !g.Cover(size) {
		return fmt.Errorf("%w: the statement needs %d columns and %d lines, more than are loaded",
			ErrGenerators, size.Columns, size.Lines)
	}
	return nil
}

// The domain separation tags follow RFC 9380.
const (
	domainG1 = "WOWBRIDGE-BULLETPROOF-V1-WITH-BLS12381G1_XMD:SHA-256_SSWU_RO_"
	domainG2 = "WOWBRIDGE-BULLETPROOF-V1-WITH-BLS12381G2_XMD:SHA-256_SSWU_RO_"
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
		// The digest vouches for the points, so they need no subgroup check.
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
