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

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/regtest"
	"github.com/wowbridge/wowbridge/internal/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/safety"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func marketOn(network *nakamoto.Network) market {
	m := market{network: network, currency: kit.NewCurrency(banktypes.Metadata{Base: "ustake"})}
	m.relay.Params, m.peg.Params = safety.Defaults(network)
	m.peg.CollateralDenom = "ustake"
	return m
}

func TestAnAddressIsGivenOnlyWhileItIsRightToPay(t *testing.T) {
	const btc, registered, soon, later = 100_000_000, types.BridgeRegistered, 179 * time.Minute, 5 * time.Hour
	m := marketOn(nakamoto.Bitcoin) // its host's clock is far behind, which must not matter
	for _, c := range []struct {
		status     types.BridgeStatus
		dueIn      time.Duration
		paid, seen int64
		state, uri string
		says       string
	}{
		{registered, later, 0, 0, awaitingPayment, "bitcoin:head?amount=1", "send 1 BTC to head"},
		{registered, later, btc / 4, btc / 2, awaitingPayment, "bitcoin:head?amount=0.5", "send 0.5 BTC more"},
		{registered, later, btc - 1, 0, awaitingPayment, "bitcoin:head?amount=0.00000546", "complete 7 --from me"},
		{registered, later, 0, btc, awaitingReport, "", "send no more"},
		{registered, soon, 0, 0, tooLateToPay, "", "STOP"},
		{registered, -later, btc / 2, 0, tooLateToPay, "", "complete 7 --from me"},
		{types.BridgeCrossed, later, btc, 0, minted, "", "arrived for 1 BTC"},
		{types.BridgeClosed, later, btc / 2, 0, mintedShort, "", "500ustake of the deposit was burned"},
		{types.BridgeClosed, later, 0, 0, expired, "", "deposit of 1000ustake was burned"},
	} {
		bridge := types.Bridge{Id: 7, Head: "head", Status: c.status, Ledger: types.NewLedger(), Registration: &types.Registration{
			Amount: math.NewInt(btc), Paid: math.NewInt(c.paid), Deposit: math.NewInt(1000), Deadline: types.Deadline{Due: time.Now().Add(c.dueIn)},
		}}
		var seen []sighting
		if c.seen > 0 {
			seen = append(seen, newSighting(&wire.MsgTx{}, c.seen))
		}
		got := m.crossingOf(bridge, seen)
		require.Equal(t, c.state, got.State)
		require.Equal(t, c.uri, got.URI)

		words := strings.Join(m.advice(got, "me"), "\n")
		if got.hasEnded() {
			words = m.ending(got)
		}
		require.Contains(t, words, c.says)
		encoded, err := json.Marshal(got)
		require.NoError(t, err)
		require.Equal(t, c.uri != "", strings.Contains(words+string(encoded), "head"), "%s\n%s", words, encoded)
	}
}

func TestTheLookoutFollowsAPaymentThroughAReorganisation(t *testing.T) {
	source := regtesttest.StartFunded(t, regtest.Options{})
	key := regtesttest.NewKey(t)
	match, err := marketOn(nakamoto.DogecoinRegtest).paymentsTo(key.Address(nakamoto.DogecoinRegtest))
	require.NoError(t, err)
	l := &lookout{node: source.Client, match: match, base: regtesttest.FundedHeight - 3}
	require.Empty(t, l.look(t.Context()))
	requireConfirmations := func(want uint32) {
		t.Helper()
		seen := l.look(t.Context())
		require.Len(t, seen, 1)
		require.Equal(t, "5", seen[0].Amount.String())
		require.Equal(t, want, seen[0].Confirmations)
	}

	_, err = source.Node.Pay(wire.NewTxOut(200_000_000, key.Script()), wire.NewTxOut(300_000_000, key.Script()))
	require.NoError(t, err)
	requireConfirmations(0)
	source.Mine(t, 3)
	requireConfirmations(3)

	first, err := source.Client.BlockHash(t.Context(), regtesttest.FundedHeight+1)
	require.NoError(t, err)
	require.NoError(t, source.Client.InvalidateBlock(t.Context(), first))
	requireConfirmations(0)
	source.Mine(t, 1)
	requireConfirmations(1)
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
	require.Equal(t, "my-key.2", accountWord("my-key.2", "wow1x"))
	for _, name := range []string{"", "my key", "$(id)", "--yes", "a\n"} {
		require.Equal(t, "wow1x", accountWord(name, "wow1x"))
	}
}
