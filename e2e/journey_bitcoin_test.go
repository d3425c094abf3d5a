//go:build e2e

package e2e

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// onBitcoin plays every role on relay 2 and peg 2, which follow btcd, and keeps all that is printed.
type onBitcoin struct {
	*devnet
	node    *realnode.Node
	printed strings.Builder
}

func TestABitcoinPegReadsAsBTC(t *testing.T) {
	u := newUser(t)
	b := &onBitcoin{node: realnode.Bitcoin(t), devnet: u.startQuickDevnet()}
	b.env = append(b.env, "WOWD_SOURCE_URL="+b.node.URL, "WOWD_SOURCE_USER="+b.node.User, "WOWD_SOURCE_PASSWORD="+b.node.Password)
	head, refund, taproot := b.segwit(txscript.OP_0, 20), b.segwit(txscript.OP_0, 32), b.segwit(txscript.OP_1, 32)

	b.say(asAsked, "tx relay create-relay --from faucet --confirmations 2 --recency 3 --margin 1 --block-interval 250ms --host-block-time 250ms --deposit 50stake",
		"Started relay 2, of bitcoin-regtest.", "This relay has parameters that would be unsafe for real money: confirmations, recency")
	require.Equal(t, 2016.0, b.get(relayRoute).at("relay.params.max_extension"), "Bitcoin's default")
	b.say(asAsked, "tx bridge create-peg --relay 2 --from faucet", "from 0.0024 BTC to 2 BTC", "due in 2d")
	b.say(asAsked, "tx relay deposit --relay 2 --from faucet")
	opened := b.say(asAsked, "tx bridge open 1000stake 1/1000 "+head+" --peg 2 --from faucet", "from 0.0024 BTC to 1 BTC")
	bridge := b.find(`Opened bridge (\d+)`, opened)

	b.say(failed, "cross 0.001 --peg 2 --from crosser", "takes 0.001 BTC")
	b.say(failed, "tx bridge register "+bridge+" 5 --from crosser", "takes from 0.0024 BTC to 1 BTC, not 5 BTC")
	cross := b.openTerminal("cross 0.5 --peg 2 --refund-address %s --from crosser", refund).answer("y").shows("bitcoin:" + head + "?amount=0.5")
	lock := b.node.Pay(b.output(head, 50_000_000))
	cross.shows("of 0.5 BTC is waiting for a block")
	b.node.Mine(2)
	cross.shows("has 2 of 3 confirmations")
	b.node.Reorganise(2, 1, realnode.Remined)
	cross.shows("is confirmed, and waits for a Relayer")
	require.NotContains(t, b.say(asAsked, "cross 0.5 --peg 2 --refund-address "+refund+" --no-wait --from crosser", "send no more"), head)
	b.relay()
	cross.shows("waits for a Reporter")
	b.say(asAsked, fmt.Sprintf("tx bridge report %s --peg 2 --from hodler", lock.TxHash()), "0.5 BTC in bridge "+bridge)
	b.printed.WriteString(cross.end(asAsked))
	b.contains(cross.screen(), "worth at least 1/1000 BTC", "from any Bitcoin wallet", "Minted 0.49998 WOW[1/1000]")

	b.say(failed, "redeem 0.0001 "+taproot+" --from crosser", "offer at least 0.002 BTC")
	b.say(failed, "redeem 0.2 "+taproot[:len(taproot)-1]+" --from crosser", "not valid bech32")
	id := b.find(`Withdrawal: +(\w+)`, b.say(asAsked, "redeem 0.2 "+strings.ToUpper(taproot)+" --no-wait --from crosser", "0.2 BTC at "+taproot))
	b.say(failed, "redeem 0.1 "+taproot+" --from crosser", "wowd redeem --resume "+id)
	b.say(asAsked, "redeem 0.1 "+taproot+" --again --no-wait --from crosser", "Burned 0.1 WOW[1/1000]")
	b.printed.WriteString(b.openTerminal("redeem --resume %s --from crosser", id).shows("no payment is reported yet").interrupt().end(left))

	redeem := b.openTerminal("redeem --resume %s --from crosser", id)
	memo, err := hex.DecodeString(b.find(`OP_RETURN: +(\w+)`, b.say(asAsked, "query bridge payment-memo "+id, "0.2 BTC to "+taproot)))
	require.NoError(t, err)
	memoScript, err := txscript.NullDataScript(memo)
	require.NoError(t, err)
	payment := b.node.Pay(b.output(taproot, 20_000_000), wire.NewTxOut(0, memoScript))
	redeem.shows("is waiting for a block")
	b.node.Mine(3)
	b.relay()
	b.say(asAsked, fmt.Sprintf("tx bridge report %s --peg 2 --from hodler", payment.TxHash()), "Settled")
	b.printed.WriteString(redeem.shows("Paid 0.2 BTC to " + taproot).end(asAsked))
	b.say(asAsked, "redeem 0.1 "+strings.ToUpper(taproot)+" --no-wait --from crosser", "Nothing more was burned")

	for _, account := range []string{"crosser", "faucet"} {
		_, affairs, _ := strings.Cut(b.run("status %s", account), "Relay 2")
		b.contains(affairs, "Peg 2:       BTC", "agrees with your source node")
		b.printed.WriteString(affairs)
	}
	b.say(asAsked, "query wowtoken token wow/2/1_1000")
	require.NotRegexp(t, `(?i)doge|koinu`, b.printed.String())
}

// say runs a command, agreeing to what it asks, and checks its exit status and some of its words.
func (b *onBitcoin) say(status int, line string, wanted ...string) string {
	b.t.Helper()
	screen := b.openTerminal("%s", line).answer("y").end(status)
	b.contains(screen, wanted...)
	b.printed.WriteString(screen)
	return screen
}

func (b *onBitcoin) relay() {
	b.t.Helper()
	b.say(asAsked, "tx relay submit --relay 2 --from faucet")
	b.awaitREST(relayRoute, "relay.mode", "MODE_LISTENING")
}

func (b *onBitcoin) segwit(version, size byte) string {
	address, standard := nakamoto.BitcoinRegtest.ScriptAddress(append([]byte{version, size}, bytes.Repeat([]byte{7}, int(size))...))
	require.True(b.t, standard)
	return address
}

func (b *onBitcoin) output(address string, value int64) *wire.TxOut {
	script, err := nakamoto.BitcoinRegtest.AddressScript(address)
	require.NoError(b.t, err)
	return wire.NewTxOut(value, script)
}
