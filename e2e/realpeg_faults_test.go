//go:build e2e

package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// trap is a proxy that passes everything on, except the next request that names a method once it is set.
type trap struct {
	url    string
	spring atomic.Pointer[func(out http.ResponseWriter, request []byte, pass func())]
}

func (p *realPeg) newTrap(target, method string) *trap {
	address, err := url.Parse(target)
	require.NoError(p.t, err)
	proxy, t := httputil.NewSingleHostReverseProxy(address), &trap{}
	proxy.ErrorHandler = func(out http.ResponseWriter, _ *http.Request, _ error) { out.WriteHeader(http.StatusBadGateway) }
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, in *http.Request) {
		body, _ := io.ReadAll(in.Body)
		in.Body = io.NopCloser(bytes.NewReader(body))
		if bytes.Contains(body, []byte(method)) {
			if spring := t.spring.Swap(nil); spring != nil {
				(*spring)(out, body, func() { proxy.ServeHTTP(httptest.NewRecorder(), in) })
				return
			}
		}
		proxy.ServeHTTP(out, in)
	}))
	p.t.Cleanup(server.Close)
	t.url = server.URL
	return t
}

// kills sets the trap to kill an agent, before or after passing its request on.
func (t *trap) kills(agent *terminal, after bool) {
	t.spring.Store(new(func(_ http.ResponseWriter, _ []byte, pass func()) {
		if after {
			pass()
		}
		_ = agent.process.Process.Kill() // the test waits for it to end
		<-agent.exited
	}))
}

func TestAKilledOperatorPaysOnce(t *testing.T) {
	onEachRealNode(t, func(t *testing.T, start nodeStarter) {
		p := startRealPeg(t, start, "", "")
		first := p.source.Height()
		p.fundOperator()
		p.openTerminal("agent relayer --from relayer")
		toSource, toHost := p.newTrap(p.source.URL, "sendrawtransaction"), p.newTrap("http://"+p.rpc, "broadcast_tx")
		login := "--source-cookie-file " + p.source.CookieFile
		if p.source.CookieFile == "" {
			login = fmt.Sprintf("--source-user %s --source-password %s", p.source.User, p.source.Password)
		}
		home := "--from operator"
		startOperator := func() *terminal {
			return p.openTerminal("agent operator %s --data-dir data --node %s --source-url %s %s", home, toHost.url, toSource.url, login)
		}
		agent := startOperator()
		p.lock(1, 200)
		p.awaitBridge(1, bridgetypes.BridgeCrossed)
		p.awaitBridge(3, bridgetypes.BridgeOpen)

		peg, err := p.chain.Peg(t.Context(), 1)
		require.NoError(t, err)
		draft := filepath.Join(p.dir, "data", fmt.Sprintf("operator-%s-outbox-%x.json.draft", p.address("operator"), peg.MemoTag))
		recoverFromMnemonic := func() {
			p.removeAgentData("data")
			_, stderr, err := p.typed(operatorMnemonic+"\n", "keys add recovered --recover --keyring-backend test --home other")
			require.NoError(t, err, stderr)
			home = "--from recovered --home other --keyring-backend test --chain-id real --config .wowd/config/agent.yml"
		}
		for i, point := range []struct {
			name       string
			arm, after func()
		}{
			{"between signing and saving", func() {
				// A pipe in the file's place holds the first save up, and shows it.
				require.NoError(t, syscall.Mkfifo(draft, 0o600))
				go func(agent *terminal) {
					if _, err := os.ReadFile(draft); err == nil {
						_ = agent.process.Process.Kill()
					}
				}(agent)
			}, func() { require.NoError(t, os.Remove(draft)) }},
			{"between saving and broadcasting", func() { toSource.kills(agent, false) }, nil},
			{"after broadcasting", func() { toSource.kills(agent, true) }, nil},
			{"before reporting", func() { toHost.kills(agent, false) }, nil},
			{"after reporting", func() { toHost.kills(agent, true) }, nil},
			{"with its files lost and the payment unconfirmed", func() { toSource.kills(agent, true) }, recoverFromMnemonic},
			{"with its files lost and the payment unreported", func() { toHost.kills(agent, false) }, func() { p.removeAgentData("data") }},
		} {
			payee := p.newPayee()
			point.arm()
			p.tx("crosser", "bridge burn 0.2 %s", payee)
			p.await("the Operator to be killed "+point.name, func() bool {
				if strings.Contains(point.name, "report") {
					p.keepPace()
				}
				return agent.isOver()
			})
			require.Equal(t, -1, agent.process.ProcessState.ExitCode(), point.name)
			if point.after != nil {
				point.after()
			}
			agent = startOperator().shows(`"msg":"started"`)
			p.mineUntil("the payment "+point.name, func() bool { return len(p.withdrawals(bridgetypes.WithdrawalPaid)) == i+1 })
			defer func() { require.Equal(t, []float64{20}, p.paymentsTo(payee, first), point.name) }()
		}
		p.source.Mine(2)
		require.EqualValues(t, 60*hundredth, p.bridge(1).Held.Int64())
		p.audit()
	})
}

func TestAChallengeLandsThoughOneKeyIsSharedAndATransactionIsLost(t *testing.T) {
	p := startRealPeg(t, realnode.Bitcoin, "--recency 120", "")
	p.fundOperator()
	toHost := p.newTrap("http://"+p.rpc, "broadcast_tx")
	agent := p.openTerminal("agent relayer reporter operator --from operator --node %s", toHost.url)
	p.awaitBridge(2, bridgetypes.BridgeOpen)
	agent.shows("to the deposit")

	// The node says that it has the agent's next transaction, and drops it. One from outside takes its sequence.
	dropped := make(chan struct{})
	toHost.spring.Store(new(func(out http.ResponseWriter, request []byte, _ func()) {
		var call struct{ ID json.RawMessage }
		_ = json.Unmarshal(request, &call) // a bad reply would fail the test
		_, _ = fmt.Fprintf(out, `{"jsonrpc":"2.0","id":%s,"result":{"code":0,"hash":"00"}}`, call.ID)
		close(dropped)
	}))
	p.source.Mine(realConfirmations)
	p.submitForgery()
	p.mineUntil("the challenge to be dropped", func() bool {
		select {
		case <-dropped:
			return true
		default:
			return false
		}
	})
	p.tx("operator", "bridge open 10stake 1/10 %s", p.newPayee())
	p.tx("crosser", "bridge register 1 1")

	var relay relaytypes.RelayStatus
	p.mineUntil("the challenge", func() bool {
		var err error
		relay, err = p.chain.RelayStatus(t.Context(), 1)
		require.NoError(t, err)
		require.Equal(t, relay.Checkpoint.Hash, relay.Tip.Hash, "the forgery was accepted")
		return len(relay.Contests) == 1
	})
	require.Equal(t, p.address("operator"), relay.Contests[0].Challenger)
	p.awaitBridge(4, bridgetypes.BridgeOpen)
}

// submitForgery has the Cheat commit to the true blocks, but for one made-up state among them.
func (p *realPeg) submitForgery() {
	ctx := p.t.Context()
	relay, err := p.chain.RelayStatus(ctx, 1)
	require.NoError(p.t, err)
	base, err := relaytypes.ParseState("tip", relay.Tip.State)
	require.NoError(p.t, err)
	run, err := evidence.New(p.source.Client).Run(ctx, base)
	require.NoError(p.t, err)
	run.States[0].Hash[0] ^= 1
	extension, err := run.Extension(relay, false)
	require.NoError(p.t, err)
	forgery, err := extension.Submission(p.address("cheat"))
	require.NoError(p.t, err)
	p.tx("cheat", "relay deposit")
	_, err = p.sender("cheat").Send(ctx, forgery)
	require.NoError(p.t, err)
}

func TestAnAgentSaysWhatStopsItStarting(t *testing.T) {
	p := startRealPeg(t, realnode.Bitcoin, "", "")
	p.refused("exists already", "agent init")
	p.contains(p.run("agent init --home fresh"), "fresh/config/agent.yml")
	const agent = "agent operator --from operator "
	for flags, want := range map[string]string{
		"miner":                           `"miner" is not a role`,
		"--from nobody":                   `has no key "nobody"`,
		"--peg 7":                         "no such peg",
		"--relay 2":                       "peg 1 is on relay 1, not 2",
		"--chain-id other":                `is on chain "real", not "other"`,
		"--gas-prices 0.001ustake":        "the host node wants at least 0.01",
		"--source-password wrong":         "refused the credentials",
		"--operator-max-fee-rate 2DOGE":   "it must be in BTC, not DOGE",
		"--operator-max-fee-rate 200":     "a fee rate is per 1000 bytes",
		"--interval 5":                    `--interval: bad value "5"`,
		"--config none.yml":               "none.yml",
		"--metrics-address " + p.rpc:      "address already in use",
		"relayer --relayer-evidence auto": "use raw",
	} {
		p.refused(want, "%s", agent+flags)
	}
	p.withNode(1).refused("is on dogecoin-regtest, not bitcoin-regtest", agent)

	// It waits for a host that is down, keeps the key in that host's address out of its log, and stops when told.
	waiting := p.openTerminal("%s --node http://user:hunter2@%s/apikey", agent, p.freeAddress()).shows("will retry")
	p.refused("another operator is running", agent)
	require.NotRegexp(t, "hunter2|apikey", waiting.interrupt().end(0))

	p.write("passphrase", "correct horse\r\n")
	_, stderr, err := p.typed(operatorMnemonic+"\ncorrect horse\ncorrect horse\n", "keys add locked --recover --keyring-backend file")
	require.NoError(t, err, stderr)
	require.Equal(t, p.run("agent keys --from operator"), p.run("agent keys --from locked --keyring-backend file --passphrase-file passphrase"))
}
