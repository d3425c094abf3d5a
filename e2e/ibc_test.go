//go:build e2e

package e2e

import (
	"encoding/hex"
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	channeltypes "github.com/cosmos/ibc-go/v10/modules/core/04-channel/types"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
	localhost "github.com/cosmos/ibc-go/v10/modules/light-clients/09-localhost"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
)

// loopbackChannels returns the messages that join channel-0 to channel-1, over the connection that IBC has from a
// chain to itself.
func loopbackChannels(signer string) []sdk.Msg {
	const port, version = transfertypes.PortID, transfertypes.V1
	hops, proof, height := []string{ibcexported.LocalhostConnectionID}, localhost.SentinelProof, clienttypes.ZeroHeight()
	return []sdk.Msg{
		channeltypes.NewMsgChannelOpenInit(port, version, channeltypes.UNORDERED, hops, port, signer),
		channeltypes.NewMsgChannelOpenTry(port, version, channeltypes.UNORDERED, hops, port, "channel-0", version, proof, height, signer),
		channeltypes.NewMsgChannelOpenAck(port, "channel-0", "channel-1", version, proof, height, signer),
		channeltypes.NewMsgChannelOpenConfirm(port, "channel-1", proof, height, signer),
	}
}

func TestIBCCommands(t *testing.T) {
	const port = transfertypes.PortID
	d := newUser(t).startQuickDevnet()
	crosser, proof, height := d.address("crosser"), localhost.SentinelProof, clienttypes.ZeroHeight()
	d.broadcast("crosser", loopbackChannels(crosser)...)

	for arguments, want := range map[string]string{
		"channel-0 somebody":                         "wrong number of arguments",
		"seven somebody 1stake":                      `"seven" is not a channel`,
		"channel-9 somebody 1stake":                  "channel not found",
		"07-tendermint-0 somebody 1stake":            "counterparty not found",
		"channel-0 somebody 1":                       "not an amount with its unit",
		"channel-0 somebody 1wow/1/100":              "insufficient funds",
		"channel-0 somebody 1stake --expires-in 25h": "at most 24h",
	} {
		d.refused(want, "tx ibc transfer %s --from crosser --yes", arguments)
	}

	const hostile = "much\x1b[2J\u009b\u202e\x7fmemo"
	sent := d.tx("crosser", "ibc transfer channel-0 %s 1.5stake --memo %s --note %[2]s", crosser, hostile)
	d.contains(sent, "Sent 1.5stake to "+crosser)
	hash := d.find(`Transaction: +(\w+)`, sent)
	d.await("the transaction to be indexed", func() bool { _, _, err := d.typed("", "query tx "+hash); return err == nil })
	for _, format := range []string{"text", "json"} {
		shown := d.run("query tx %s --output %s", hash, format)
		d.contains(shown, "much")
		require.False(t, strings.ContainsAny(shown, "\x1b\u009b\u202e\x7f"), "%q", shown)
	}
	tx := d.run("query tx %s --output json", hash)
	require.Equal(t, hostile, d.parse(tx).at("tx.body.memo"))

	data, err := hex.DecodeString(d.find(`"packet_data_hex","value":"(\w+)"`, tx))
	require.NoError(t, err)
	timeout, err := strconv.ParseUint(d.parse(tx).text("tx.body.messages.0.timeout_timestamp"), 10, 64)
	require.NoError(t, err)
	packet := channeltypes.NewPacket(data, 1, port, "channel-0", port, "channel-1", height, timeout)
	d.broadcast("crosser", channeltypes.NewMsgRecvPacket(packet, proof, height, crosser))

	voucher := "ibc/" + d.find(`hash: (\w+)`, d.run("query ibc denom-hash transfer/channel-1/ustake"))
	require.EqualValues(t, 1_500_000, d.balance(crosser, voucher))
	for query, want := range map[string]string{
		"channels":                   "STATE_OPEN",
		"connections":                ibcexported.LocalhostConnectionID,
		"clients":                    "client_states: []",
		"client-status 09-localhost": "Active",
		"pending channel-0":          `sequence: "1"`,
		"denoms":                     "base: ustake",
		"denom " + voucher:           "channel_id: channel-1",
		"escrow ustake":              `amount: "1500000"`,
	} {
		d.contains(d.run("query ibc %s", query), want)
	}
	d.refused("channel-9", "query ibc channel-client channel-9")
	d.contains(d.tx("crosser", "ibc transfer channel-1 %s 1500000%s", crosser, voucher), "Sent 1500000"+voucher)
	require.Zero(t, d.balance(crosser, voucher))

	d.tx("hodler", "bridge register 1 500")
	d.run("source send 500 %s", d.get("%s/bridges/1", bridgeRoutes).text("bridge.head"))
	d.awaitREST(bridgeRoutes+"/bridges/1", "bridge.status", "BRIDGE_STATUS_CROSSED")
	d.follow(strings.TrimSpace(fenced(d.openManual("docs/ibc.md"), "sh")[0]) + " --yes")
	d.contains(d.run("query ibc escrow %s", token), `amount: "25000000000"`)
	d.audit()
}

// broadcast sends messages that have no command, and waits for them to succeed.
func (d *devnet) broadcast(account string, msgs ...sdk.Msg) {
	d.t.Helper()
	config := app.DefaultEncoding().TxConfig
	builder := config.NewTxBuilder()
	require.NoError(d.t, builder.SetMsgs(msgs...))
	builder.SetGasLimit(2_000_000)
	unsigned, err := config.TxJSONEncoder()(builder.GetTx())
	require.NoError(d.t, err)
	d.write("unsigned.json", string(unsigned))
	d.run("tx sign unsigned.json --from %s --output-document signed.json", account)
	query := "query tx --output json " + d.parse(d.run("tx broadcast signed.json --output json")).text("txhash")

	var result struct {
		Code   int
		RawLog string `json:"raw_log"`
	}
	d.await("the transaction's block", func() bool {
		shown, _, err := d.typed("", query)
		return err == nil && json.Unmarshal([]byte(shown), &result) == nil
	})
	require.Zero(d.t, result.Code, result.RawLog)
}
