// Package units reads amounts of the host chain's coins, such as "1.5stake" or "250WOW/1/100". Commands and
// settings all read them here, so that an amount means the same in each. Nothing is ever rounded.
package units

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// maxDecimals is the most that a unit may have. One with more is ignored.
const maxDecimals = 30

// Finder returns the metadata of the coin that has a unit of this name.
type Finder func(unit string) (banktypes.Metadata, error)

// Known returns the metadata of STAKE or of a WOW[y], given one of its units. These need no node.
func Known(unit string) (banktypes.Metadata, bool) {
	metadata := chainspec.NativeMetadata()
	if token, err := wowtypes.ParseDenom(strings.ToLower(unit)); err == nil {
		metadata = token.Metadata("", "")
	}
	_, known := Exponent(metadata, unit)
	return metadata, known
}

// Offline is the [Finder] for where no node can be asked. It takes a name that is not [Known] for a base
// denom, unless it is a misspelling of one that is.
func Offline(unit string) (banktypes.Metadata, error) {
	if metadata, known := Known(unit); known {
		return metadata, nil
	}
	if err := CheckSpelling(unit); err != nil {
		return banktypes.Metadata{}, err
	}
	return banktypes.Metadata{Base: unit}, nil
}

// restOfNumber matches what is left for the unit when a number has an exponent or a base, as in "1e6ustake".
var restOfNumber = regexp.MustCompile(`^(?:e-?\d+|[xbo][0-9a-f]+)(u?stake|wow/.*)$`)

// CheckSpelling refuses a name that no coin can have, and one that is nearly a [Known] unit.
func CheckSpelling(unit string) error {
	if _, known := Known(unit); known {
		return nil
	}
	lower := strings.ToLower(unit)
	if metadata, known := Known(lower); known {
		return fmt.Errorf("there is no unit %s: write %s for whole coins, or %s for base units", unit, metadata.Display, metadata.Base)
	}
	switch {
	case wowtypes.IsToken(lower), strings.HasPrefix(lower, "wow["):
		return fmt.Errorf("there is no unit %.70q: a WOW[y] is written with its peg, like WOW/1/100, or WOW/1/1_2 if y is 1/2", unit)
	case restOfNumber.MatchString(lower):
		return fmt.Errorf("there is no unit %.70q: write the number in plain decimal", unit)
	case sdk.ValidateDenom(unit) != nil:
		return fmt.Errorf("%.140q is not a valid denom", unit)
	}
	return nil
}

// Exponent returns the number of decimals of one of a coin's units. It goes by the exact name, since case is
// all that sets a WOW[y]'s two units apart.
func Exponent(metadata banktypes.Metadata, name string) (uint32, bool) {
	i := slices.IndexFunc(metadata.DenomUnits, func(unit *banktypes.DenomUnit) bool {
		return unit.Exponent <= maxDecimals && (unit.Denom == name || slices.Contains(unit.Aliases, name))
	})
	if i < 0 {
		return 0, name == metadata.Base
	}
	return metadata.DenomUnits[i].Exponent, true
}

// Denom returns the base denom of a [Known] unit, and any other name as it is.
func Denom(unit string) string {
	if metadata, known := Known(unit); known {
		return metadata.Base
	}
	return unit
}
