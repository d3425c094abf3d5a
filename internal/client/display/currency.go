package display

import (
	"context"
	"fmt"
	"math/big"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/units"
)

// Currency is a bank coin and the units that people may count it in.
type Currency struct{ metadata banktypes.Metadata }

// LoadCurrency looks a base denom up in the bank. A coin without metadata has only its base unit.
func LoadCurrency(ctx context.Context, chain host.Queries, denom string) (Currency, error) {
	if err := sdk.ValidateDenom(denom); err != nil {
		return Currency{}, err
	}
	res, err := chain.Bank.DenomMetadata(ctx, &banktypes.QueryDenomMetadataRequest{Denom: denom})
	switch {
	case status.Code(err) == codes.NotFound:
		return NewCurrency(banktypes.Metadata{Base: denom}), nil
	case err != nil:
		return Currency{}, err
	}
	return NewCurrency(res.Metadata), nil
}

// CurrencyOfUnit finds the coin that has a unit of this name, such as "stake" or "ustake". A name
// that no metadata lists is taken for a base denom.
func CurrencyOfUnit(ctx context.Context, chain host.Queries, unit string) (Currency, error) {
	if metadata, known := units.Known(unit); known {
		return NewCurrency(metadata), nil
	}
	all, err := host.All(func(page *query.PageRequest) (*banktypes.QueryDenomsMetadataResponse, error) {
		return chain.Bank.DenomsMetadata(ctx, &banktypes.QueryDenomsMetadataRequest{Pagination: page})
	}, (*banktypes.QueryDenomsMetadataResponse).GetMetadatas)
	if err != nil {
		return Currency{}, err
	}
	return FindCurrency(all, unit)
}

// FindCurrency is CurrencyOfUnit, given all the bank's metadata. A base denom always means itself:
// a voucher from another chain may list units of any name.
func FindCurrency(all []banktypes.Metadata, unit string) (Currency, error) {
	var matches []Currency
	for _, metadata := range all {
		if metadata.Base == unit {
			return NewCurrency(metadata), nil
		}
		if _, known := units.Exponent(metadata, unit); known {
			matches = append(matches, NewCurrency(metadata))
		}
	}
	switch len(matches) {
	case 0:
		return NewCurrency(banktypes.Metadata{Base: unit}), units.CheckSpelling(unit)
	case 1:
		return matches[0], nil
	}
	return Currency{}, fmt.Errorf("both %s and %s have a unit %q: use the base denom", matches[0].Denom(), matches[1].Denom(), unit)
}

// Finder returns [CurrencyOfUnit] in the form that package units takes.
func Finder(ctx context.Context, chain host.Queries) units.Finder {
	return func(unit string) (banktypes.Metadata, error) {
		currency, err := CurrencyOfUnit(ctx, chain, unit)
		return currency.metadata, err
	}
}

// ParseCoin reads an amount of whichever coin its unit names.
func ParseCoin(ctx context.Context, chain host.Queries, text string) (sdk.Coin, error) {
	return units.ParseCoin(text, Finder(ctx, chain))
}

// NewCurrency returns the currency that the metadata describes.
func NewCurrency(metadata banktypes.Metadata) Currency { return Currency{metadata} }

// Denom returns the base denom.
func (c Currency) Denom() string { return c.metadata.Base }

// Unit returns the name of the unit that [Currency.Format] counts in.
func (c Currency) Unit() string { return units.WholeUnit(c.metadata) }

// Decimals returns the number of decimals of the unit that wallets show, or false if no such unit is known.
func (c Currency) Decimals() (uint32, bool) {
	exponent, known := units.Exponent(c.metadata, c.metadata.Display)
	return exponent, known && exponent > 0
}

// Parse reads an amount in any of the currency's units, such as "1.5stake" or "1500000ustake".
func (c Currency) Parse(text string) (sdk.Coin, error) {
	if _, _, isAmount := units.Split(text); !isAmount {
		return sdk.Coin{}, fmt.Errorf("%.70q is not an amount with its unit, such as 100%s", text, c.Unit())
	}
	return units.ParseCoin(text, func(string) (banktypes.Metadata, error) { return c.metadata, nil })
}

// Format shows base units as Parse reads them, in the unit that wallets show: "1.5stake".
func (c Currency) Format(amount math.Int) string {
	decimals, known := c.Decimals()
	if !known {
		return amount.String() + c.Denom()
	}
	whole := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimals)), nil)
	number := new(big.Rat).SetFrac(amount.BigInt(), whole).FloatString(int(decimals))
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".") + c.metadata.Display
}

// FormatCoin is [Currency.Format] for a coin of any currency. It falls back to base units if the node does not answer.
func FormatCoin(ctx context.Context, chain host.Queries, coin sdk.Coin) string {
	currency, err := LoadCurrency(ctx, chain, coin.Denom)
	if err != nil {
		return coin.String()
	}
	return currency.Format(coin.Amount)
}
