package root_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// brokenBooks answers as no working chain can be made to.
type brokenBooks struct {
	bridgetypes.UnimplementedQueryServer
}

const hostileProblem = "short\x1b[2J\u009b\u202e by 5"

func (*brokenBooks) Audit(context.Context, *bridgetypes.QueryAuditRequest) (*bridgetypes.QueryAuditResponse, error) {
	return &bridgetypes.QueryAuditResponse{Problems: []string{hostileProblem, "plain\u202e\U000e0041 \U0001f415\x7f\uffff"}}, nil
}

func TestAuditFailsOnBrokenBooksAndPrintsThemAsText(t *testing.T) {
	u := newUser(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	server := grpc.NewServer(grpc.ForceServerCodec(codec.NewProtoCodec(app.DefaultEncoding().Registry).GRPCCodec()))
	bridgetypes.RegisterQueryServer(server, &brokenBooks{})
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()

	var stdout, stderr string
	for _, format := range []string{"text", "json"} {
		stdout, stderr, err = u.try(fmt.Sprintf("query bridge audit --output %s --node tcp://%s --grpc-insecure --grpc-addr %[2]s", format, listener.Addr()))
		require.EqualError(t, err, "exit status 1")
		require.Contains(t, stderr, `the books do not balance: short\u001b[2J\u009b\u202e by 5`)
		require.Contains(t, stdout, "by 5")
		require.False(t, strings.ContainsAny(stdout+stderr, "\x1b\u009b\u202e\U000e0041\x7f"), "%q", stdout+stderr)
	}
	var printed struct{ Problems []string }
	require.NoError(t, json.Unmarshal([]byte(stdout), &printed))
	require.Equal(t, hostileProblem, printed.Problems[0])
}

func TestMistakesThatNeedNoChain(t *testing.T) {
	u := newUser(t)
	u.env = append(u.env, "WOWD_NODE=tcp://"+freeAddress(t), "WOWD_CHAIN_ID=wow-1")
	u.run("keys add crosser")
	for line, want := range map[string]string{
		"query relay relays":                                "cannot reach the chain at tcp://127.0.0.1:",
		"query relay relays --output xml":                   `unknown output format "xml"`,
		"query bridge bridges --status shut":                "choose from open, registered, closing, crossed, emptied, closed",
		"query bridge bridge one":                           `bridge "one" is not a whole number`,
		"tx bridge register 500 --from crosser":             "the form is `wowd tx bridge register BRIDGE AMOUNT [flags]`",
		"tx bridge register 1 500":                          "name the key to sign with --from",
		"tx bridge register 1 500 --from nobody":            `there is no key "nobody"`,
		"tx bridge register 1 0.123456789 --from crosser":   "more than 8 decimals",
		"tx bridge close 1 --from crosser --offline":        "use --generate-only",
		"tx bridge close 1 --from crosser --gas lots":       "--gas: ",
		"tx bridge close 1 --from crosser --fees some":      "--fees: ",
		"tx slashing unjail --from crosser --gas-prices 1,": "--gas-prices: ",
	} {
		require.Contains(t, u.fail(line), want, line)
	}
}

func (u *user) writeSourceSettings(text string) {
	u.t.Helper()
	require.NoError(u.t, os.MkdirAll(filepath.Dir(u.configPath("source.toml")), 0o700))
	u.writeFile(u.configPath("source.toml"), text)
}

func TestSourceNodeSettings(t *testing.T) {
	u := newUser(t)
	node := regtesttest.Start(t, regtest.Options{}).Server.ClientConfig()
	require.Contains(t, u.fail("source status"), "no source node is set: give --source-url")

	u.writeSourceSettings("host = 'x'")
	require.Contains(t, u.fail("source status"), `unknown key "host"`)
	u.writeSourceSettings("\npassword = hunter2")
	require.Regexp(t, `source.toml, line 2: write each setting as key = "value"\n$`, u.fail("source status"))

	u.writeSourceSettings(fmt.Sprintf("\ufeffurl = %q\r\nuser = %q\r\npassword = %q\r\n", node.URL, node.User, node.Password))
	require.Contains(t, u.run("source status"), "is on dogecoin-regtest")
	require.Contains(t, u.fail("source status --source-password wrong"), "refused the credentials")

	// The same node under another name: the saved password would open it, were it sent.
	alias := "source status --source-url " + strings.Replace(node.URL, "127.0.0.1", "localhost", 1)
	require.Contains(t, u.fail(alias), "credentials")
	u.writeFile(u.configPath("cookie"), node.User+":"+node.Password)
	u.run(alias+" --source-cookie-file", u.configPath("cookie"))

	u.writeSourceSettings(fmt.Sprintf("url = %q\ncookie_file = 'cookie'", node.URL))
	u.run("source status")
	u.env = append(u.env, "WOWD_SOURCE_URL="+freeAddress(t))
	require.Contains(t, u.fail("source status --source-user a --source-password b"), "source node: ")
	u.run("source status --source-url " + node.URL)
}

func TestSourceWallet(t *testing.T) {
	u := newUser(t)
	network := regtesttest.StartFunded(t, regtest.Options{})
	node := network.Server.ClientConfig()
	u.env = append(u.env, "WOWD_SOURCE_URL="+node.URL, "WOWD_SOURCE_USER="+node.User, "WOWD_SOURCE_PASSWORD="+node.Password)
	require.Equal(t, "20000000 DOGE", u.run("source balance"))

	key := regtesttest.NewKey(t)
	own, foreign := u.run("source new-address"), key.Address(nakamoto.DogecoinRegtest)
	require.Regexp(t, "^[0-9a-f]{64}$", u.run("source send 12.5 "+foreign+" --memo C0FFEE"))
	require.Equal(t, "0 DOGE, and 12.5 unconfirmed", u.run("source balance "+foreign))
	u.run("source send 0.01000001 " + own)
	require.Contains(t, u.run("source status"), "2 transactions")
	require.Contains(t, u.run("source mine 2"), fmt.Sprint("Mined 2 blocks, up to block ", regtesttest.FundedHeight+2))
	require.JSONEq(t, `{"balance": "12.5", "unconfirmed": "0"}`, u.run("source balance --output json "+foreign))
	require.Equal(t, "0.01000001 DOGE", u.run("source balance "+own))

	for line, want := range map[string]string{
		"source send 5 " + key.Address(nakamoto.Dogecoin): "dogecoin, not dogecoin-regtest",
		"source send 0.000000001 " + own:                  "more than 8 decimals",
		"source send 0 " + own:                            "carries from 0.01 DOGE",
		"source send 99999999999999999999 " + own:         "carries from 0.01 DOGE",
		"source send 900000000 " + own:                    "Insufficient funds",
		"source send 5 --memo xyz " + own:                 "in hex",
		"source send 5 --memo= " + own:                    "in hex",
		"source mine 0":                                   "from 1 to 1000",
	} {
		require.Contains(t, u.fail(line), want, line)
	}
}
