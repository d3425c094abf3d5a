//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// The node charges for gas, discards results and has no index. Nobody is told its price, the devnet's agents
// included.
func TestSendingJustWorks(t *testing.T) {
	u := newUser(t)
	require.Zero(t, u.startQuickDevnet().signal(syscall.SIGTERM))
	u.replaceIn(".wowd/config/app.toml", `"0ustake"`, `"0.005ustake"`)
	u.replaceIn(".wowd/config/config.toml", "discard_abci_responses = false", "discard_abci_responses = true")
	u.replaceIn(".wowd/config/config.toml", `indexer = "kv"`, `indexer = "null"`)
	d := u.startDevnet()

	crossing := d.openTerminal("cross 5000 --from crosser").shows("with the node's gas price of 0.005ustake?").answer("y").shows("Pay exactly")
	d.run("source send 5000 %s", d.find(`To address: +(\S+)`, crossing.shows("To address").screen()))
	payTheNodesPrice(d)
	d.contains(crossing.end(asAsked), "Fee: ", "Minted")
	address := d.run("source new-address")
	signAsATeam(d, address)
	shareOneKey(d, address)
	sendThroughBadProxies(d, address)
}

func (u *user) replaceIn(file, old, replacement string) {
	u.t.Helper()
	require.Contains(u.t, u.read(file), old)
	u.write(file, strings.Replace(u.read(file), old, replacement, 1))
}

// outcomeOf waits for the transaction that a command of the SDK printed, which must succeed.
func (d *devnet) outcomeOf(printed string) document {
	d.t.Helper()
	stdout, stderr, err := d.typed(printed, "query wait-tx --output json --timeout 2m")
	require.NoError(d.t, err, stderr)
	outcome := d.parse(stdout)
	require.Equal(d.t, "0", outcome.text("code"), stdout)
	return outcome
}

func (d *devnet) withdrawalCount() int {
	return d.get("%s/withdrawals", bridgeRoutes).at("withdrawals.#").(int)
}

func payTheNodesPrice(d *devnet) {
	hodler := d.address("hodler")
	send, before := "tx bank send hodler "+d.address("faucet"), d.balance(hodler, "ustake")
	stdout, stderr, err := d.typed("y\n", send+" 1ustake --output text")
	require.NoError(d.t, err, stderr)
	d.contains(stderr, "Fee: 1000ustake, for 200000 gas at 0.005ustake.")
	d.outcomeOf(stdout)
	held := d.balance(hodler, "ustake")
	require.Equal(d.t, before-1001, held)

	for _, line := range []string{send + " 1ustake", "tx relay deposit 1stake --from hodler"} {
		d.refused("raise --max-node-gas-price", "%s --yes --max-node-gas-price 0.004ustake", line)
		for _, how := range []string{"--yes --fees 0ustake", "--dry-run --gas-prices 0ustake --keyring-backend test"} {
			d.refused("insufficient fees", "%s %s", line, how)
		}
	}
	d.refused("insufficient funds", "%s %dustake --dry-run", send, held)
	d.refused("raise max_node_gas_price", "agent reporter --peg 1 --from hodler --data-dir spare --max-node-gas-price 0.004ustake")

	draft := send + " 1ustake --generate-only"
	require.Equal(d.t, "1000", d.parse(d.run("%s", draft)).at("auth_info.fee.amount.0.amount"))
	require.Equal(d.t, 0, d.parse(d.run("%s --node tcp://%s", draft, d.freeAddress())).at("auth_info.fee.amount.#"))

	d.write("proposal.json", fmt.Sprintf(`{"title": "Long", "summary": %q, "metadata": "none", "deposit": "10000000ustake"}`, strings.Repeat("word ", 1000)))
	used, err := strconv.Atoi(d.outcomeOf(d.tx("hodler", "gov submit-proposal proposal.json")).text("gas_used"))
	require.NoError(d.t, err)
	require.Greater(d.t, used, 200_000)
}

// signAsATeam burns from a 2-of-2, one of whose members is a 2-of-2 too.
func signAsATeam(d *devnet, address string) {
	d.run("keys add pair --multisig hodler,faucet --multisig-threshold 2")
	d.run("keys add team --multisig pair,crosser --multisig-threshold 2")
	team := d.address("team")
	d.outcomeOf(d.run("tx bank send crosser %s 1000000ustake,30000000000%s --yes", team, token))

	// The chain learns the key from the first transaction.
	for _, from := range []string{team, "team", team} {
		draft := d.run("tx bridge burn 100 %s --from %s --generate-only", address, from)
		d.write("burn.json", draft)
		if from == "team" {
			d.contains(d.run("tx simulate burn.json --from team"), "EventWithdrawalOpened")
			d.run("tx bank send team %s 1ustake --dry-run", team)
			d.run("tx bank send %s %[1]s 1ustake --gas auto --generate-only", team)
			continue
		}
		for _, member := range []string{"hodler", "faucet", "crosser"} {
			d.write(member+".json", d.run("tx sign burn.json --from %s --multisig team --sign-mode amino-json", member))
		}
		d.write("pair.json", d.run("tx multisign burn.json pair hodler.json faucet.json --signature-only --skip-signature-verification --offline -a 0 -s %s",
			d.parse(d.read("hodler.json")).text("signatures.0.sequence")))
		d.write("signed.json", d.run("tx multisign burn.json team pair.json crosser.json"))
		d.outcomeOf(d.run("tx broadcast signed.json"))
	}
	require.Equal(d.t, 2, d.withdrawalCount())
	d.refused("cannot run twice", "tx broadcast signed.json")
}

// shareOneKey uses the Relayer's key, with which the devnet's agent goes on relaying.
func shareOneKey(d *devnet, address string) {
	const burns, sends = 16, 4
	faucet := d.address("faucet")
	d.outcomeOf(d.run("tx bank send crosser %s 200000000000%s --yes", d.address("relayer"), token))
	before := d.withdrawalCount()
	var commands []*terminal
	for i := range burns {
		commands = append(commands, d.openTerminal("tx bridge burn %d %s --from relayer --yes", 100+i, address))
	}
	for range sends {
		commands = append(commands, d.openTerminal("tx bank send relayer %s 1%s --gas 200000 --yes", faucet, token))
	}
	for i, command := range commands {
		if command.end(asAsked); i >= burns {
			d.outcomeOf(command.read(command.stdout))
		}
	}
	require.Equal(d.t, before+burns, d.withdrawalCount())
	require.EqualValues(d.t, sends, d.balance(faucet, token))
}

// openProxy returns a proxy of the devnet's RPC. It passes on each request that answer leaves alone.
func (d *devnet) openProxy(answer func(w http.ResponseWriter, request []byte, pass func()) bool) string {
	target, err := url.Parse(d.rpc)
	require.NoError(d.t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.Transport = &http.Transport{DisableKeepAlives: true}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // the node refuses half a request
		r.Body = io.NopCloser(bytes.NewReader(body))
		if !answer(w, body, func() { proxy.ServeHTTP(httptest.NewRecorder(), r) }) {
			proxy.ServeHTTP(w, r)
		}
	}))
	d.t.Cleanup(server.Close)
	return server.URL
}

func sendThroughBadProxies(d *devnet, address string) {
	var requests, broadcasts atomic.Int64
	limiting := d.openProxy(func(w http.ResponseWriter, request []byte, pass func()) bool {
		if bytes.Contains(request, []byte("broadcast_tx")) {
			switch broadcasts.Add(1) % 3 {
			case 0:
				return false
			case 2:
				pass()
				panic(http.ErrAbortHandler)
			}
		} else if requests.Add(1)%3 != 0 {
			return false
		}
		w.WriteHeader([]int{http.StatusTooManyRequests, http.StatusServiceUnavailable}[requests.Load()%2])
		return true
	})
	before, hodler := d.withdrawalCount(), d.address("hodler")
	receipt := d.parse(d.tx("crosser", "bridge burn 100 %s --output json --node %s", address, limiting))
	require.Equal(d.t, "/wowbridge.bridge.v1.EventWithdrawalOpened", receipt.at("events.0.@type"))
	d.outcomeOf(d.run("tx bank send crosser %s 1%s --yes --node %s", hodler, token, limiting))
	require.EqualValues(d.t, 6, broadcasts.Load())

	// This one stands for a node that has lost the result.
	forgetful := d.openProxy(func(w http.ResponseWriter, request []byte, _ func()) bool {
		lost := bytes.Contains(request, []byte(`"block_results"`))
		if lost {
			fmt.Fprint(w, `{"jsonrpc": "2.0", "id": 0, "error": {"code": -32603, "message": "node is not persisting finalize block responses"}}`)
		}
		return lost
	})
	unknown := d.openTerminal("tx bridge burn 100 %s --from crosser --yes --node %s", address, forgetful).end(left)
	d.outcomeOf("txhash: " + d.find(`wowd query wait-tx (\w+)`, unknown))
	d.contains(d.openTerminal("redeem 150 %s --from crosser --yes --again --node %s", address, forgetful).end(asAsked), "Reading the chain", "Paid 150 DOGE")
	require.Equal(d.t, before+3, d.withdrawalCount())
	require.EqualValues(d.t, 1, d.balance(hodler, token))
	d.refused("It may have run all the same", "query tx %s", receipt.text("txhash"))
	d.contains(d.openTerminal("query wait-tx %s --timeout 1s", strings.Repeat("00", 32)).end(left), "is unknown")
}
