package web

import (
	"context"
	"fmt"
	"strings"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
)

const (
	// maxRows is how many pools, open bridges, or bridges of one y-queue, are shown.
	maxRows = 50
	// maxTokens is how many of a peg's tokens are shown, the largest first.
	maxTokens = 12
)

// unit is how people count a bank coin.
type unit struct {
	Denom    string `json:"denom"`
	Name     string `json:"name"`
	Decimals uint32 `json:"decimals"`
}

func unitOf(currency display.Currency) unit {
	u := unit{Denom: currency.Denom(), Name: currency.Unit()}
	if decimals, known := currency.Decimals(); known {
		u.Decimals = decimals
	}
	switch {
	case u.Denom == app.NativeDenom && u.Decimals > 0:
		u.Name = strings.ToUpper(u.Name)
	case u.Name != u.Denom:
		// Another chain may call its voucher anything, even STAKE.
		u.Name = fmt.Sprintf("%s (%.12s)", u.Name, u.Denom)
	}
	return u
}

type pegView struct {
	ID         uint64 `json:"id,string"`
	Network    string `json:"network"`
	ChainName  string `json:"chain_name"`
	Coin       string `json:"coin"`
	Collateral unit   `json:"collateral"`
	// WholeCollateral is the base units of collateral that y is the price of.
	WholeCollateral math.Int     `json:"whole_collateral"`
	RelayTax        guide.Amount `json:"relay_tax"`
	Relay           relayView    `json:"relay"`
	Checkpoint      string       `json:"checkpoint"`
	Warnings        []string     `json:"warnings,omitempty"`
}

func (s *site) viewPeg(ctx context.Context, p guide.PegInfo) pegView {
	check := s.source.check(ctx, p.Relay)
	return pegView{
		ID: p.Peg.Id, Network: p.Network.Name(), ChainName: p.ChainName(), Coin: p.Network.Coin(),
		Collateral: unitOf(p.Currency), WholeCollateral: math.NewIntWithDecimal(1, int(p.Peg.CollateralDecimals)),
		RelayTax: coins(p.Peg.Params.RelayTax), Relay: viewRelay(p.Relay),
		Checkpoint: check.Result, Warnings: append(check.Warnings(p.Relay.Id), guide.PegWarnings(p.Peg, p.Relay)...),
	}
}

func coins(units math.Int) guide.Amount { return guide.Amount{Int: units} }

func fullPage() *query.PageRequest { return &query.PageRequest{Limit: modkit.MaxPageSize} }

func first[T any](list []T, count int) []T { return list[:min(len(list), count)] }
