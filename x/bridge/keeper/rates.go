package keeper

import (
	"bytes"
	"errors"
	"math"
	"math/big"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// rankSize is the number of bytes in the rank of a y. A rank is y * 2^128, and y is below 2^60.
const rankSize = 24

// rankOf encodes a y so that the bytes sort by y. It keeps 128 binary places of y, which tell any two rates apart,
// because rates differ by at least 10^-36.
func rankOf(y wowtypes.Rate) []byte {
	numerator, denominator := y.Fraction()
	rank := new(big.Int).Lsh(new(big.Int).SetUint64(numerator), 128)
	return rank.Quo(rank, new(big.Int).SetUint64(denominator)).FillBytes(make([]byte, rankSize))
}

// rateLimit is the rates that a request accepts. The zero value accepts all.
type rateLimit struct {
	// y, if set, is the only rate wanted. If upTo is true, it is the highest rate wanted.
	y    *wowtypes.Rate
	upTo bool
}

// readRateLimit reads the fields y and max_y of a request.
func readRateLimit(read *modkit.Fields, y, maxY string) rateLimit {
	if y != "" && maxY != "" {
		read.Check("max_y", errors.New("give either max_y or y, not both"))
	}
	limit := rateLimit{upTo: maxY != ""}
	for _, rate := range []struct{ field, text string }{{"y", y}, {"max_y", maxY}} {
		if rate.text != "" {
			parsed, err := wowtypes.ParseRate(rate.text)
			read.Check(rate.field, err)
			limit.y = &parsed
		}
	}
	return limit
}

// ranks returns the first and the last rank that the limit allows.
func (l rateLimit) ranks() (first, last []byte) {
	switch {
	case l.y == nil:
		return make([]byte, rankSize), bytes.Repeat([]byte{math.MaxUint8}, rankSize)
	case l.upTo:
		return make([]byte, rankSize), rankOf(*l.y)
	}
	return rankOf(*l.y), rankOf(*l.y)
}

func (l rateLimit) allows(y wowtypes.Rate) bool {
	first, last := l.ranks()
	rank := rankOf(y)
	return bytes.Compare(first, rank) <= 0 && bytes.Compare(rank, last) <= 0
}

// describe returns the limit as the end of a sentence, with a space before it, or "" if there is none.
func (l rateLimit) describe() string {
	switch {
	case l.y == nil:
		return ""
	case l.upTo:
		return " at y up to " + l.y.String()
	}
	return " at y = " + l.y.String()
}
