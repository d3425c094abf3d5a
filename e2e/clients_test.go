//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
)

// clientsHeading starts the part of docs/api.md that TestClients runs. TestAPIManual runs the rest.
const clientsHeading = "## Clients"

func TestClients(t *testing.T) {
	u := newUser(t)
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	require.DirExists(t, filepath.Join(checkout, "clients/ts/dist"), "run make client first")
	d := u.startQuickDevnet()

	// The examples run in the checkout, with the test's own Go caches.
	u.env = append(os.Environ(), "WOWD_HOME="+filepath.Join(u.dir, ".wowd"), "CHECKOUT="+checkout, "SCRATCH="+u.dir,
		"RPC="+d.rpc, "GRPC="+u.find(`  gRPC +(\S+)`, u.read(d.log)))
	page, _ := u.cutSection(u.openManual("docs/api.md"), clientsHeading)
	blocks := fenced(page, "sh")
	require.Equal(t, "make client\nRPC=http://127.0.0.1:26657 GRPC=127.0.0.1:9090\n", blocks[0])
	const enter = "cd \"$CHECKOUT\"\n"
	output := u.follow(enter, strings.Join(blocks[1:], ""), `declare -p MNEMONIC ADDRESS > "$SCRATCH/shell"; declare -f pay >> "$SCRATCH/shell"
printf %s "$MNEMONIC" > "$SCRATCH/mnemonic"`)
	u.printedAsOnThePage(output, page)
	// Without --reserve, each example registers an open bridge.
	output += u.follow(enter, `source "$SCRATCH/shell"
node clients/ts/dist/examples/round-trip.js --rpc "$RPC" 500 "$ADDRESS" | pay
go run ./examples/roundtrip --grpc "$GRPC" 500 "$ADDRESS" | pay`)
	require.Equal(t, 5, strings.Count(output, "Received 49650000000wow/1/100\n"))

	me := u.address("me")
	require.Zero(t, d.balance(me, token))
	require.Equal(t, 9, d.get("%s/withdrawals?hodler=%s&status=WITHDRAWAL_STATUS_PAID", bridgeRoutes, me).at("withdrawals.#"))
	require.Equal(t, 3, d.get("%s/bridges?crosser=%s&pool_id=1", bridgeRoutes, me).at("bridges.#"))
	d.audit()
	sent := d.get("/cosmos/tx/v1beta1/txs?query=message.sender='%s'", me)
	for i, mode := range []string{"DIRECT", "DIRECT", "LEGACY_AMINO_JSON", "LEGACY_AMINO_JSON", "DIRECT", "DIRECT"} {
		require.Equal(t, "SIGN_MODE_"+mode, sent.at(fmt.Sprintf("txs.%d.auth_info.signer_infos.0.mode_info.single.mode", i)))
	}

	messages := slices.DeleteFunc(app.DefaultEncoding().Registry.ListImplementations(sdk.MsgInterfaceProtoName), func(typeURL string) bool {
		return !strings.HasPrefix(typeURL, "/wowbridge.")
	})
	env := []string{"RPC=" + d.rpc, "MNEMONIC=" + u.read("mnemonic"), "MESSAGES=" + strings.Join(messages, " ")}
	t.Log(u.tool(checkout, env, "node", "--test", "--test-reporter=spec", "clients/ts/dist/test/devnet/chain.test.js"))
}
