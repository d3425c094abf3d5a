package kit

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Account reads an address or the name of a key.
func (c Call) Account(text string) (string, error) {
	address, addressErr := sdk.AccAddressFromBech32(text)
	if addressErr == nil {
		return address.String(), nil
	}
	record, err := c.Conn.Keyring.Key(text)
	if err != nil {
		return "", fmt.Errorf("%.100q is neither an address (%w) nor the name of a key (%w)", text, addressErr, err)
	}
	address, err = record.GetAddress()
	return address.String(), err
}

// OptionalAccount is Account, except that "" stays "".
func (c Call) OptionalAccount(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	return c.Account(text)
}

// AmountFlag is a flag that reads whole coins, as [display.ParseAmount] does, into the Int that it points to.
type AmountFlag struct{ Units *math.Int }

// Set implements pflag.Value.
func (f AmountFlag) Set(text string) (err error) {
	*f.Units, err = display.ParseAmount(text)
	return err
}

// String implements pflag.Value.
func (f AmountFlag) String() string {
	if f.Units.IsNil() {
		return ""
	}
	return nakamoto.FormatAmount(f.Units.BigInt())
}

// Type implements pflag.Value.
func (AmountFlag) Type() string { return "amount" }

// Enum reads the word for a value of a protobuf enum: "open" for BRIDGE_STATUS_OPEN, given that
// prefix. The empty word is the zero value.
func Enum[E ~int32](what, word, prefix string, values map[string]int32) (E, error) {
	if value, known := values[prefix+strings.ToUpper(word)]; known || word == "" {
		return E(value), nil
	}
	return 0, fmt.Errorf("unknown %s %.70q: choose from %s", what, word, EnumWords(prefix, values))
}

// EnumWords lists the words that [Enum] takes.
func EnumWords(prefix string, values map[string]int32) string {
	var words []string
	for _, name := range slices.SortedFunc(maps.Keys(values), func(a, b string) int { return int(values[a] - values[b]) }) {
		if values[name] != 0 {
			words = append(words, strings.ToLower(strings.TrimPrefix(name, prefix)))
		}
	}
	return strings.Join(words, ", ")
}
