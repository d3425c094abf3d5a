package display

import (
	"fmt"
	"strconv"
	"strings"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/units"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// ParseNumber reads an id, a height or a count. The error calls it by the name in what.
func ParseNumber[N uint16 | uint32 | uint64](what, text string) (N, error) {
	number, err := strconv.ParseUint(text, 10, 64)
	if err != nil || number > uint64(^N(0)) {
		return 0, fmt.Errorf("%s %.70q is not a whole number from 0 to %d", what, text, ^N(0))
	}
	return N(number), nil
}

// ParseHash reads a txid or a block hash as explorers show it.
func ParseHash(what, text string) (chainhash.Hash, error) {
	hash, err := chainhash.NewHashFromStr(text)
	if err != nil || len(text) != chainhash.MaxHashStringSize {
		return chainhash.Hash{}, fmt.Errorf("a %s is %d hex digits, not %.70q", what, chainhash.MaxHashStringSize, text)
	}
	return *hash, nil
}

// ParseAmount reads whole source coins or WOW[y], such as "12.5", as base units.
func ParseAmount(text string) (math.Int, error) {
	amount, err := nakamoto.ParseAmount(text)
	if err != nil {
		return math.Int{}, err
	}
	return math.NewIntFromBigIntMut(amount), nil
}

// TokenOf returns the denom of the WOW[y] that an amount such as "250WOW/1/100" names, or "" if it names none.
func TokenOf(text string) string {
	if _, unit, _ := units.Split(text); wowtypes.IsToken(strings.ToLower(unit)) {
		return strings.ToLower(unit)
	}
	return ""
}

// ParseTokens reads an amount of one WOW[y]: a bare number of whole tokens, or a number with one of its units.
func ParseTokens(denom, text string) (math.Int, error) {
	if TokenOf(text) == "" {
		return ParseAmount(text)
	}
	coin, err := units.ParseCoin(text, units.Offline)
	if err == nil && coin.Denom != denom {
		err = fmt.Errorf("%.70q is in the wrong coin: write it like 100%s", text, strings.ToUpper(denom))
	}
	return coin.Amount, err
}

// All is the word for a whole balance.
const All = "all"

// ParseAmountOf reads how much of a balance of WOW[y] to use: [All], or an amount no larger than the balance.
func ParseAmountOf(held sdk.Coin, text string) (math.Int, error) {
	if text == All {
		return held.Amount, nil
	}
	amount, err := ParseTokens(held.Denom, text)
	if err == nil && amount.GT(held.Amount) {
		err = fmt.Errorf("you hold %s, not %s", Tokens(held.Amount, held.Denom), text)
	}
	return amount, err
}
