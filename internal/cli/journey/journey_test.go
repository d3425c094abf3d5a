package journey

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"
	"rsc.io/qr"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func pegOn(network *nakamoto.Network) guide.PegInfo {
	p := guide.PegInfo{Network: network, Currency: display.NewCurrency(banktypes.Metadata{Base: "ustake"})}
	p.Relay.Params, p.Peg.Params = safety.Defaults(network)
	p.Peg.CollateralDenom = "ustake"
	return p
}

func TestAnAddressIsGivenOnlyWhileItIsRightToPay(t *testing.T) {
	const btc, registered, soon, later = 100_000_000, types.BridgeRegistered, 179 * time.Minute, 5 * time.Hour
	p := pegOn(nakamoto.Bitcoin)
	p.Relay.Now.Time = time.Now().Add(-4 * time.Minute) // the host's clock is behind, which must not extend the time to pay
	for name, c := range map[string]struct {
		status     types.BridgeStatus
		dueIn      time.Duration
		paid, seen int64
		state, uri string
		says       string
	}{
		"nothing paid":                            {registered, later, 0, 0, guide.AwaitingPayment, "bitcoin:head?amount=1", "send 1 BTC to head"},
		"short, with a payment under way":         {registered, later, btc / 4, btc / 2, guide.AwaitingPayment, "bitcoin:head?amount=0.5", "send 0.5 BTC more"},
		"short by less than the smallest payment": {registered, later, btc - 1, 0, guide.AwaitingPayment, "bitcoin:head?amount=0.00000546", "complete 7 --from me"},
		"a part of exactly the least":             {registered, later, 0, btc / 500, guide.AwaitingPayment, "bitcoin:head?amount=0.998", "A part under 0.002 BTC does not count"},
		"a part just under the least":             {registered, later, 0, btc/500 - 1, guide.AwaitingPayment, "bitcoin:head?amount=1", "0.00199999 BTC of it does not count"},
		"a last part that is too small":           {registered, later, btc - 1000, 999, guide.AwaitingPayment, "bitcoin:head?amount=0.00001", "A part under 0.00001 BTC does not count"},
		"a small last part that completes it":     {registered, later, btc - 1000, 1000, guide.AwaitingReport, "", "send no more"},
		"the whole amount under way":              {registered, later, 0, btc, guide.AwaitingReport, "", "send no more"},
		"past the time to pay":                    {registered, soon, 0, 0, guide.TooLateToPay, "", "STOP"},
		"past the deadline":                       {registered, -later, btc / 2, 0, guide.TooLateToPay, "", "complete 7 --from me"},
		"minted in full":                          {types.BridgeCrossed, later, btc, 0, guide.Minted, "", "arrived for 1 BTC"},
		"minted short":                            {types.BridgeClosed, later, btc / 2, 0, guide.MintedShort, "", "500ustake of the deposit was burned"},
		"expired":                                 {types.BridgeClosed, later, 0, 0, guide.Expired, "", "deposit of 1000ustake was burned"},
	} {
		bridge := types.Bridge{Id: 7, Head: "head", Status: c.status, Ledger: types.NewLedger(), Registration: &types.Registration{
			Crosser: "me", Amount: math.NewInt(btc), Paid: math.NewInt(c.paid), Deposit: math.NewInt(1000), Deadline: types.Deadline{Due: time.Now().Add(c.dueIn)},
		}}
		var seen []guide.Payment
		if c.seen > 0 {
			seen = append(seen, guide.NewPayment(wire.NewMsgTx(1), c.seen))
		}
		got := p.CrossingFor("me", bridge, seen, guide.CheckpointCheck{})
		require.Equal(t, c.state, got.State, name)
		require.Equal(t, c.uri, got.URI, name)

		words := strings.Join(advice(p, got, "me"), "\n")
		if got.HasEnded() {
			words = describeEnding(p, got)
		}
		require.Contains(t, words, c.says, name)
		encoded, err := json.Marshal(got)
		require.NoError(t, err)
		require.Equal(t, c.uri != "", strings.Contains(words+string(encoded), "head"), "%s: %s\n%s", name, words, encoded)
	}
}

func TestItIsTooLateToPayOnceTheHistorysTimeSaysSo(t *testing.T) {
	p, due := pegOn(nakamoto.Dogecoin), time.Now().Add(5*time.Hour)
	bridge := types.Bridge{Status: types.BridgeRegistered, Ledger: types.NewLedger(), Registration: &types.Registration{
		Amount: math.NewInt(1000), Paid: math.ZeroInt(), Deadline: types.Deadline{Due: due},
	}}
	require.Equal(t, guide.AwaitingPayment, p.CrossingOf(bridge, nil).State)
	p.Relay.Tip.MedianTime = due
	require.Equal(t, guide.TooLateToPay, p.CrossingOf(bridge, nil).State)
}

func TestTheDrawnQRCodeHasEveryModuleAndItsMargin(t *testing.T) {
	const uri = "dogecoin:DH5yaieqoZN36fDVciNyRueRGvGLR3mr7L?amount=512.5"
	var drawn strings.Builder
	require.NoError(t, printQR(&drawn, uri))
	code, err := qr.Encode(uri, qr.L)
	require.NoError(t, err)

	y := -quietZone
	for line := range strings.Lines(drawn.String()) {
		cells := []rune(strings.TrimSpace(line))
		require.Len(t, cells, code.Size+2*quietZone)
		for i, cell := range cells {
			require.Equal(t, code.Black(i-quietZone, y), cell == ' ' || cell == '▄')
			require.Equal(t, code.Black(i-quietZone, y+1), cell == ' ' || cell == '▀')
		}
		y += 2
	}
	require.GreaterOrEqual(t, y, code.Size+quietZone)
}

func TestAKeyWithAnAwkwardNameIsNeverPutInACommand(t *testing.T) {
	require.Equal(t, "my-key.2", accountArgument("my-key.2", "wow1x"))
	for _, name := range []string{"", "my key", "$(id)", "--yes", "a\n"} {
		require.Equal(t, "wow1x", accountArgument(name, "wow1x"))
	}
}
