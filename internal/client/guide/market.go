// Package guide holds the rules by which the commands and the web page guide a Crosser or a Hodler:
// which offers to doubt, when it is right to pay, and where a crossing or a burn stands.
package guide

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// maxHostSilence is how old the host's last block may be before its view is in doubt.
const maxHostSilence = 5 * time.Minute

// Market is a peg, with its relay as last read and what it takes to show its amounts.
type Market struct {
	Peg      bridgetypes.Peg
	Relay    relaytypes.RelayStatus
	Network  *nakamoto.Network
	Currency display.Currency
	chain    host.Queries
}

// Load reads a peg and its relay.
func Load(ctx context.Context, chain host.Queries, pegID uint64) (m Market, err error) {
	m.chain = chain
	if m.Peg, err = chain.Peg(ctx, pegID); err != nil {
		return m, err
	}
	if m.Network, err = nakamoto.NetworkByName(m.Peg.Network); err != nil {
		return m, err
	}
	if m.Relay, err = chain.RelayStatus(ctx, m.Peg.RelayId); err != nil {
		return m, err
	}
	m.Currency, err = display.LoadCurrency(ctx, chain, m.Peg.CollateralDenom)
	return m, err
}

// Coins shows base units of the source coin, such as "12.5 DOGE".
func (m Market) Coins(units math.Int) string { return bridgetypes.FormatCoins(units, m.Network) }

// Collateral shows an amount of the collateral coin.
func (m Market) Collateral(coin sdk.Coin) string { return m.Currency.Format(coin.Amount) }

// Rate says what a y means on this peg, for whoever holds its token.
func (m Market) Rate(y string) string {
	whole := math.NewIntWithDecimal(1, int(m.Peg.CollateralDecimals))
	return fmt.Sprintf("%s, so the tokens are safe while %s is worth at least %[1]s %[3]s", y, m.Currency.Format(whole), m.Network.Coin())
}

// ChainName returns "Dogecoin" or "Bitcoin".
func (m Market) ChainName() string {
	family, _, _ := strings.Cut(m.Network.Name(), "-")
	return strings.ToUpper(family[:1]) + family[1:]
}

// Now is the time to hold a deadline against. A halted or syncing host must not make one look further off.
func (m Market) Now() time.Time { return PresentTime(m.Relay) }

// PresentTime is the later of this machine's clock and the host's.
func PresentTime(relay relaytypes.RelayStatus) time.Time {
	if now := time.Now(); now.After(relay.Now.Time) {
		return now
	}
	return relay.Now.Time
}

// Deadline shows a time and how far off it is.
func (m Market) Deadline(t time.Time) string {
	left := t.Sub(m.Now()).Round(time.Second)
	if left <= 0 {
		return fmt.Sprintf("%s (%s ago)", display.Time(t), safety.Span(-left))
	}
	return fmt.Sprintf("%s (in %s)", display.Time(t), safety.Span(left))
}

// Lag is the age of the relay's last block.
func (m Market) Lag() time.Duration { return safety.Lag(m.Relay, m.Now()).Round(time.Second) }

// Warnings lists all that is unsafe about the peg and needs no source node to see.
func (m Market) Warnings() []string {
	return append(DoubtHost(m.Relay), PegWarnings(m.Peg, m.Relay)...)
}

// PegWarnings returns what is unsafe about a peg and the relay that it rests on.
func PegWarnings(peg bridgetypes.Peg, relay relaytypes.RelayStatus) []string {
	return append(safety.CheckRelay(relay, relay.Now.Time), safety.CheckPeg(peg, relay)...)
}

// DoubtHost warns if the node that a relay was read from has no recent block.
func DoubtHost(relay relaytypes.RelayStatus) []string {
	if time.Since(relay.Now.Time) < maxHostSilence {
		return nil
	}
	return []string{fmt.Sprintf("The node's last block is of %s: it is syncing or the chain has halted, so what it shows may be out of date.", display.Time(relay.Now.Time))}
}

// Amount is base units of a source coin or a WOW[y]. Its JSON is a string of whole coins: "12.5".
type Amount struct{ math.Int }

func (a Amount) String() string { return nakamoto.FormatAmount(a.BigInt()) }

// MarshalJSON implements json.Marshaler.
func (a Amount) MarshalJSON() ([]byte, error) { return json.Marshal(a.String()) }

// Refusal is an error in what the user asked for, and not in reaching the chain.
type Refusal string

func (r Refusal) Error() string { return string(r) }
