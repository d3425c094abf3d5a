package bulletproof

import (
	"context"
	"fmt"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// Size counts the columns and the lines (rows) of the matrix that a prover commits to.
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
	// product is the generator that an opening multiplies by the inner product.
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
