//go:build e2e

package e2e

import (
	"encoding/base64"
	"path/filepath"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/proof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// stocked is a devnet with a record of every kind.
type stocked struct {
	*devnet
	crosser, lock, withdrawal, evidence, head string
	// pool is the faucet's, and reserved is the bridge that it has opened.
	pool, reserved string
	// report is the host transaction that reported the lock.
	report document
	// runProof is a bulletproof for relay 3, in base64.
	runProof string
}

// in returns the same devnet, for a subtest.
func (s stocked) in(t *testing.T) stocked {
	d, u := *s.devnet, *s.user
	s.devnet, d.user, u.t = &d, &u, t
	return s
}

func TestAPI(t *testing.T) {
	r := startRivals(t, "30m")
	s := stocked{devnet: r.devnet, crosser: r.address("crosser")}
	live := s.subscribe()

	s.tx("crosser", "bridge register 1 500")
	s.head = s.get("%s/bridges/1", bridgeRoutes).text("bridge.head")
	s.lock = s.run("source send 500 %s", s.head)
	saferHead := s.run("source new-address")
	safer := s.parse(s.tx("faucet", "bridge open 10stake 99/2 %s --output json", saferHead)).text("response.bridge_id")
	s.contains(s.run("query bridge quote 200"), "denom: wow/1/99_2", `received: "19900000000"`)
	s.tx("hodler", "bridge register %s 200", safer)
	s.run("source send 200 %s", saferHead)

	r.cheat.tx("validator", "relay submit --relay 2")
	r.honest.tx("faucet", "relay challenge --whole --relay 2")
	r.cheat.tx("validator", "challenge show-evidence 1")
	s.contains(s.run("query challenge moves 1"), "MOVE_KIND_CHALLENGE", "MOVE_KIND_SHOW_EVIDENCE")
	s.evidence = s.get("/wowbridge/relay/v1/relays/2/evidence").text("evidence.0.id")
	s.runProof = s.relayWithProof()

	s.awaitREST(bridgeRoutes+"/bridges/1", "bridge.status", "BRIDGE_STATUS_CROSSED")
	s.awaitREST(bridgeRoutes+"/bridges/"+safer, "bridge.status", "BRIDGE_STATUS_CROSSED")
	s.contains(s.run("query bridge burn-quote 200 %s", token), `bridge_id: "1"`)
	s.tx("crosser", "bridge burn 200 %s", s.run("source new-address"))
	s.contains(s.tx("crosser", "wowtoken create-offer 100 %s 99 wow/1/99_2", token), "Made offer 1")
	s.refused("has only 100 wow/1/100 left", "tx wowtoken fill-offer 1 101 --from hodler --yes")
	s.contains(s.tx("hodler", "wowtoken fill-offer 1 50"), "Paid 49.5 wow/1/99_2 for 50 wow/1/100")
	s.contains(s.tx("crosser", "wowtoken cancel-offer 1"), "took back 50 wow/1/100")
	s.contains(s.tx("faucet", "wowtoken create-offer 2 stake 150 %s", token), "Made offer 2: 2stake for at least 150 wow/1/100")
	s.contains(s.run("query wowtoken offers-by-price stake %s", token), `amount: "15000000000"`)
	s.contains(s.run("query wowtoken offers --owner crosser --status cancelled"), `received: "4950000000"`)
	s.awaitREST(bridgeRoutes+"/withdrawals", "withdrawals.0.status", "WITHDRAWAL_STATUS_PAID")
	s.withdrawal = s.get("%s/withdrawals", bridgeRoutes).text("withdrawals.0.id")
	s.report = s.get("/cosmos/tx/v1beta1/txs?query=%s", `wowbridge.bridge.v1.EventCrossed.bridge_id='"1"'`)

	s.pool = s.parse(s.tx("faucet", "bridge open-pool 8stake 125 %s --flat-fee 3 --output json", poolKey)).text("response.pool_id")
	s.reserved = s.parse(s.tx("hodler", "bridge reserve 250 --pool %s --output json", s.pool)).text("response.bridge_id")

	t.Run("every route", func(t *testing.T) { s.in(t).callEveryRoute() })
	t.Run("changed bridges", func(t *testing.T) { s.in(t).pageThroughChanges() })
	t.Run("page", func(t *testing.T) { s.in(t).loadThePage() })
	t.Run("REST errors", func(t *testing.T) { s.in(t).askRESTWrongly() })
	t.Run("gRPC errors", func(t *testing.T) { s.in(t).askGRPCWrongly() })
	t.Run("reflection", func(t *testing.T) { s.in(t).reflect() })
	t.Run("events", func(t *testing.T) { s.in(t).findEvents(live) })
	t.Run("every query", func(t *testing.T) { s.in(t).runEveryQuery() })
	s.audit()
}

// signed returns the name of a file that holds the faucet's next transaction, in JSON.
func (d *devnet) signed(msg sdk.Msg) string {
	config := app.DefaultEncoding().TxConfig
	builder := config.NewTxBuilder()
	require.NoError(d.t, builder.SetMsgs(msg))
	builder.SetGasLimit(1_000_000)
	unsigned, err := config.TxJSONEncoder()(builder.GetTx())
	require.NoError(d.t, err)
	d.write("unsigned.json", string(unsigned))
	d.run("tx sign unsigned.json --from faucet --output-document signed.json")
	return "signed.json"
}

// relayWithProof creates relay 3, of Bitcoin headers as they are the quickest to prove, and returns a proof for it.
func (d *devnet) relayWithProof() string {
	source := testsource.New(d.t, nakamoto.BitcoinRegtest)
	source.MineEmpty(time.Now(), 12)
	d.writeProofs(source)
	d.run("tx broadcast %s", d.signed(&relaytypes.MsgCreateRelay{
		Creator: d.address("faucet"), Network: source.Network.Name(),
		Checkpoint: source.State(0).Bytes(), Params: relaytypes.DefaultRelayParams(source.Network),
	}))
	d.awaitREST("/wowbridge/relay/v1/relays", "relays.#", "3")
	pieces, err := proof.ReadPieces(filepath.Join(d.dir, "true.proof"))
	require.NoError(d.t, err)
	raw, err := pieces[0].MarshalBinary()
	require.NoError(d.t, err)
	return base64.StdEncoding.EncodeToString(raw)
}

func TestAPIManual(t *testing.T) {
	u := newUser(t)
	_, page := u.cutSection(u.openManual("docs/api.md"), clientsHeading)
	blocks := fenced(page, "sh")
	require.Equal(t, "REST=http://127.0.0.1:1317 RPC=http://127.0.0.1:26657\n", blocks[0])
	d := u.startQuickDevnet()

	u.env = append(u.env, "REST="+d.rest, "RPC="+d.rpc)
	u.printedAsOnThePage(u.follow(blocks[1:]...), page)
	require.EqualValues(t, 29_650_000_000, d.balance(u.address("crosser"), token))
}
