package journey

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/noderpc"
	"github.com/wowbridge/wowbridge/internal/safety"
	"github.com/wowbridge/wowbridge/internal/source"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// sourcePatience bounds each use of the source node, which is only a help here.
	sourcePatience = 20 * time.Second
	// maxHostSilence is how old the host's last block may be before its view is in doubt.
	maxHostSilence = 5 * time.Minute
)

// market is a peg, with its relay as last read and what it takes to show its amounts.
type market struct {
	peg      bridgetypes.Peg
	relay    relaytypes.RelayStatus
	network  *nakamoto.Network
	currency kit.Currency
}

func loadMarket(ctx context.Context, c kit.Call, pegID uint64) (m market, err error) {
	if m.peg, err = c.Chain.Peg(ctx, pegID); err != nil {
		return m, err
	}
	if m.network, err = nakamoto.NetworkByName(m.peg.Network); err != nil {
		return m, err
	}
	if m.relay, err = c.Chain.RelayStatus(ctx, m.peg.RelayId); err != nil {
		return m, err
	}
	m.currency, err = c.Currency(ctx, m.peg.CollateralDenom)
	return m, err
}

func (m market) coins(units math.Int) string { return bridgetypes.FormatCoins(units, m.network) }

func (m market) collateral(coin sdk.Coin) string { return m.currency.Format(coin.Amount) }

// rate says what a y means on this peg, for whoever holds its token.
func (m market) rate(y string) string {
	whole := math.NewIntWithDecimal(1, int(m.peg.CollateralDecimals))
	return fmt.Sprintf("%s, so the tokens are safe while %s is worth at least %[1]s %[3]s", y, m.currency.Format(whole), m.network.Coin())
}

// chainName returns "Dogecoin" or "Bitcoin".
func (m market) chainName() string {
	family, _, _ := strings.Cut(m.network.Name(), "-")
	return strings.ToUpper(family[:1]) + family[1:]
}

// now is the time to hold a deadline against. A halted or syncing host must not make one look further off.
func (m market) now() time.Time { return presentTime(m.relay) }

func presentTime(relay relaytypes.RelayStatus) time.Time {
	if now := time.Now(); now.After(relay.Now.Time) {
		return now
	}
	return relay.Now.Time
}

// deadline shows a time and how far off it is.
func (m market) deadline(t time.Time) string {
	left := t.Sub(m.now()).Round(time.Second)
	if left <= 0 {
		return fmt.Sprintf("%s (%s ago)", kit.When(t), safety.Span(-left))
	}
	return fmt.Sprintf("%s (in %s)", kit.When(t), safety.Span(left))
}

func (m market) lag() time.Duration { return safety.Lag(m.relay, m.now()).Round(time.Second) }

// warnings lists all that is unsafe about the peg and needs no source node to see.
func (m market) warnings() []string {
	return append(doubtHost(m.relay), kit.PegWarnings(m.peg, m.relay)...)
}

func doubtHost(relay relaytypes.RelayStatus) []string {
	if time.Since(relay.Now.Time) < maxHostSilence {
		return nil
	}
	return []string{fmt.Sprintf("The node's last block is of %s: it is syncing or the chain has halted, so what it shows may be out of date.", kit.When(relay.Now.Time))}
}

// checkpointCheck is what came of comparing a relay's checkpoint with the user's source node.
type checkpointCheck struct {
	// Result is "true", "false" or "unchecked".
	Result string `json:"result"`
	Reason string `json:"reason,omitempty"`
	// node is nil unless the checkpoint is true.
	node *noderpc.Client
}

const checkedTrue, checkedFalse, unchecked = "true", "false", "unchecked"

func checkCheckpoint(ctx context.Context, c kit.Call, relay relaytypes.RelayStatus) checkpointCheck {
	if !c.HasSource() {
		return checkpointCheck{Result: unchecked, Reason: "no source node is set"}
	}
	ctx, cancel := context.WithTimeout(ctx, sourcePatience)
	defer cancel()
	node, err := c.SourceNode(ctx, relay.Network)
	if err == nil {
		err = safety.CheckCheckpoint(ctx, node, relay)
	}
	switch {
	case err == nil:
		return checkpointCheck{Result: checkedTrue, node: node}
	case errors.Is(err, source.ErrDiverged):
		return checkpointCheck{Result: checkedFalse, Reason: c.Explain(err)}
	}
	return checkpointCheck{Result: unchecked, Reason: c.Explain(err)}
}

func (k checkpointCheck) String() string {
	switch k.Result {
	case checkedTrue:
		return "agrees with your source node"
	case checkedFalse:
		return "FALSE, by your source node"
	}
	return "not checked: " + k.Reason
}

func (k checkpointCheck) warnings(relayID uint64) []string {
	if k.Result != checkedFalse {
		return nil
	}
	return []string{fmt.Sprintf("Relay %d starts from a false checkpoint, so nothing that it says can be trusted (%s).", relayID, k.Reason)}
}

// vet warns of all that is unsafe about a peg.
func (v voice) vet(ctx context.Context, m market) (checkpointCheck, error) {
	check := checkCheckpoint(ctx, v.Call, m.relay)
	return check, v.warn(append(check.warnings(m.relay.Id), m.warnings()...)...)
}
