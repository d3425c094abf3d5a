// Package guide holds the rules that the commands and the web page both apply for a Crosser or a Hodler:
// which offers to warn of, when to show the address to pay, and where a crossing or a burn stands.
package guide

import (
	"context"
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

// maxBlockAge is how old a node's last block may be before the node counts as stalled.
const maxBlockAge = 5 * time.Minute

// PegInfo is a peg, its relay as last read, and the network and the currency that its amounts are in.
type PegInfo struct {
	Peg      bridgetypes.Peg
	Relay    relaytypes.RelayStatus
	Network  *nakamoto.Network
	Currency display.Currency
	chain    host.Queries
}

// LoadPeg reads a peg and its relay.
func LoadPeg(ctx context.Context, chain host.Queries, pegID uint64) (p PegInfo, err error) {
	p.chain = chain
	if p.Peg, err = chain.Peg(ctx, pegID); err != nil {
		return p, err
	}
	if p.Network, err = nakamoto.NetworkByName(p.Peg.Network); err != nil {
		return p, err
	}
	if p.Relay, err = chain.RelayStatus(ctx, p.Peg.RelayId); err != nil {
		return p, err
	}
	p.Currency, err = display.LoadCurrency(ctx, chain, p.Peg.CollateralDenom)
	return p, err
}

// RefreshRelay reads the peg's relay again.
func (p *PegInfo) RefreshRelay(ctx context.Context) error {
	relay, err := p.chain.RelayStatus(ctx, p.Peg.RelayId)
	if err == nil {
		p.Relay = relay
	}
	return err
}

// Coins shows base units of the source coin, such as "12.5 DOGE".
func (p PegInfo) Coins(units math.Int) string { return bridgetypes.FormatCoins(units, p.Network) }

// Collateral shows an amount of the collateral coin.
func (p PegInfo) Collateral(coin sdk.Coin) string { return p.Currency.Format(coin.Amount) }

// Rate says what a y means on this peg, for whoever holds its token.
func (p PegInfo) Rate(y string) string {
	whole := math.NewIntWithDecimal(1, int(p.Peg.CollateralDecimals))
	return fmt.Sprintf("%s, so the tokens are safe while %s is worth at least %[1]s %[3]s", y, p.Currency.Format(whole), p.Network.Coin())
}

// ChainName returns "Dogecoin" or "Bitcoin".
func (p PegInfo) ChainName() string {
	family := display.Scheme(p.Network)
	return strings.ToUpper(family[:1]) + family[1:]
}

// Now is the time to compare deadlines with. A halted or syncing node must not make one look further off.
func (p PegInfo) Now() time.Time { return PresentTime(p.Relay) }

// PresentTime is the later of this machine's clock and the host's.
func PresentTime(relay relaytypes.RelayStatus) time.Time {
	if now := time.Now(); now.After(relay.Now.Time) {
		return now
	}
	return relay.Now.Time
}

// Deadline shows a time and how far off it is.
func (p PegInfo) Deadline(t time.Time) string {
	left := t.Sub(p.Now()).Round(time.Second)
	if left <= 0 {
		return fmt.Sprintf("%s (%s ago)", display.Time(t), display.Duration(-left))
	}
	return fmt.Sprintf("%s (in %s)", display.Time(t), display.Duration(left))
}

// Lag is the age of the relay's last block.
func (p PegInfo) Lag() time.Duration { return safety.Lag(p.Relay, p.Now()).Round(time.Second) }

// Warnings lists everything unsafe about the peg that can be seen without a source node.
func (p PegInfo) Warnings() []string {
	return append(HostWarnings(p.Relay), PegWarnings(p.Peg, p.Relay)...)
}

// PegWarnings returns what is unsafe about a peg and the relay that it rests on.
func PegWarnings(peg bridgetypes.Peg, relay relaytypes.RelayStatus) []string {
	return append(safety.CheckRelay(relay, relay.Now.Time), safety.CheckPeg(peg, relay)...)
}

// isStalled reports whether the node that a relay was read from has no recent block.
func isStalled(relay relaytypes.RelayStatus) bool { return time.Since(relay.Now.Time) >= maxBlockAge }

// HostWarnings returns one warning if the node that a relay was read from has stalled.
func HostWarnings(relay relaytypes.RelayStatus) []string {
	if !isStalled(relay) {
		return nil
	}
	return []string{fmt.Sprintf("The node's last block is dated %s: it is syncing or the chain has halted, so what it shows may be out of date.", display.Time(relay.Now.Time))}
}

// Refusal is an error in what the user asked for, as opposed to a failure to reach the chain.
type Refusal string

func (r Refusal) Error() string { return string(r) }
