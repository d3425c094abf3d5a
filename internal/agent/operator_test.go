package agent_test

import (
	"bytes"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/noderpc"
	"github.com/wowbridge/wowbridge/internal/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// envThatCannotBroadcast reaches the source through a proxy that fails sendrawtransaction, after passing it
// on if deliver is set. For the Operator that is a kill just before or just after the broadcast.
func (w *world) envThatCannotBroadcast(deliver bool) agent.Env {
	target, err := url.Parse(w.SourceURL())
	require.NoError(w.t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, in *http.Request) {
		body, _ := io.ReadAll(in.Body)
		in.Body = io.NopCloser(bytes.NewReader(body))
		if !bytes.Contains(body, []byte("sendrawtransaction")) {
			proxy.ServeHTTP(out, in)
			return
		}
		if deliver {
			proxy.ServeHTTP(httptest.NewRecorder(), in)
		}
		out.WriteHeader(http.StatusBadGateway)
	}))
	w.t.Cleanup(server.Close)
	env := w.env(devnet.OperatorAccount)
	env.Node, err = noderpc.New(noderpc.Config{
		URL: server.URL, CookieFile: filepath.Join(w.Home(), "devnet", "source", ".cookie"), Network: w.Source.Network(),
	})
	require.NoError(w.t, err)
	return env
}

func (w *world) restartOperator(dir string) {
	w.t.Helper()
	w.round(w.newOperator(w.env(devnet.OperatorAccount), dir))
}

func TestOperatorKeepsItsBridgesOpen(t *testing.T) {
	w := newWorld(t)
	heads := func(status bridgetypes.BridgeStatus) (heads []string) {
		bridges, err := w.Host.Bridges(w.ctx, bridgetypes.QueryBridgesRequest{Status: status})
		require.NoError(t, err)
		for _, bridge := range bridges {
			heads = append(heads, bridge.Head)
		}
		return heads
	}
	w.round(w.Operator)
	require.Len(t, heads(bridgetypes.BridgeUnspecified), 2)

	// Somebody else takes the head that would come next.
	config, err := w.OperatorConfig()
	require.NoError(t, err)
	third, err := config.Keys.Key(3)
	require.NoError(t, err)
	w.send(&bridgetypes.MsgOpenBridge{Operator: w.user.Address(), PegId: devnet.PegID, Collateral: config.Offers[0].Collateral, Y: "100", Head: w.address(third)})
	w.register(registrationBridge, 500*doge)

	restarted, err := agent.NewOperator(w.env(devnet.OperatorAccount), config)
	require.NoError(t, err)
	w.round(restarted)
	w.round(w.Operator)
	fourth, err := config.Keys.Key(4)
	require.NoError(t, err)
	require.Equal(t, []string{w.bridge(memoBridge).Head, w.address(third), w.address(fourth)}, heads(bridgetypes.BridgeOpen))
	require.Equal(t, bridgetypes.CrossByRegistration, w.bridge(4).Mode)
}

func TestOperatorPaysFiveToAMemoAndNoFeeFromTheHead(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	payee, ownCoins := w.burn(7), w.holds(w.Operator.FeeKey())
	w.round(w.Operator)
	w.round(w.Operator)
	mempool, err := w.Source.Mempool(w.ctx)
	require.NoError(t, err)
	require.Len(t, mempool, 2)

	w.relay()
	w.round(w.Reporter)
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 7)
	require.Equal(t, 700*doge, w.holds(payee))
	require.Equal(t, 300*doge, w.holds(w.head(registrationBridge)))
	require.Equal(t, 300*doge, w.bridge(registrationBridge).Held.Int64())
	require.Less(t, w.holds(w.Operator.FeeKey()), ownCoins)
}

func TestOperatorPaysOnceWhereverItIsKilled(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	// With spare coins in the head and for fees, a second payment would not conflict with the first.
	for range 6 {
		w.pay(w.head(registrationBridge), 150*doge)
		w.pay(w.Operator.FeeKey(), 5*doge)
	}
	w.mine(1)

	for point, dieAt := range map[string]func(dir string, payee *wallet.Key){
		"before saving": func(dir string, payee *wallet.Key) {
			peg, err := w.Host.Peg(w.ctx, devnet.PegID)
			require.NoError(t, err)
			obstacle := filepath.Join(dir, "operator-"+hex.EncodeToString(peg.MemoTag)+".json.draft")
			require.NoError(t, os.Mkdir(obstacle, 0o700))
			require.ErrorContains(t, w.newOperator(w.env(devnet.OperatorAccount), dir).Round(w.ctx), "save")
			require.Zero(t, w.holds(payee), "nothing is broadcast unless it is saved")
			require.NoError(t, os.Remove(obstacle))
		},
		"before broadcasting": func(dir string, payee *wallet.Key) {
			require.Error(t, w.newOperator(w.envThatCannotBroadcast(false), dir).Round(w.ctx))
			require.Zero(t, w.holds(payee))
		},
		"after broadcasting": func(dir string, payee *wallet.Key) {
			require.Error(t, w.newOperator(w.envThatCannotBroadcast(true), dir).Round(w.ctx))
			require.Equal(t, 100*doge, w.holds(payee))
		},
		"losing its files, with the payment in the mempool": func(dir string, _ *wallet.Key) {
			w.restartOperator(dir)
			require.NoError(t, os.RemoveAll(dir))
		},
		"losing its files, with the payment in the history": func(dir string, _ *wallet.Key) {
			w.restartOperator(dir)
			w.relay()
			require.NoError(t, os.RemoveAll(dir))
		},
	} {
		dir, payee := t.TempDir(), w.burn(1)
		dieAt(dir, payee)
		for range 2 {
			w.restartOperator(dir)
			w.mine(1)
		}
		require.Equal(t, 100*doge, w.holds(payee), point)
	}
	w.relay()
	w.round(w.Reporter)
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 5)
}

func TestOperatorReplacesOnlyAPaymentThatCannotConfirm(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	dir, payee := t.TempDir(), w.burn(1)
	require.Error(t, w.newOperator(w.envThatCannotBroadcast(false), dir).Round(w.ctx))
	w.sweep(w.Operator.FeeKey(), w.Operator.FeeKey())
	w.mine(1)

	for range confirmations {
		w.restartOperator(dir)
		require.Zero(t, w.holds(payee), "a reorganisation could still revive the saved payment")
		w.mine(1)
	}
	w.restartOperator(dir)
	require.Equal(t, 100*doge, w.holds(payee))
}

func TestOperatorIgnoresFalseMemosAndLateWithdrawals(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	payee := w.burn(2)
	var ids []bridgetypes.WithdrawalID
	for _, open := range w.withdrawals(bridgetypes.WithdrawalOpen) {
		id, err := bridgetypes.ParseWithdrawalID(open.Id)
		require.NoError(t, err)
		ids = append(ids, id)
	}
	naming := func(ids ...bridgetypes.WithdrawalID) *wire.TxOut {
		var memo bridgetypes.Memo
		for _, id := range ids {
			memo.Settlements = append(memo.Settlements, bridgetypes.Settlement{Withdrawal: id})
		}
		return w.memo(memo)
	}
	w.pay(payee, doge, naming(ids[0]))
	w.pay(regtesttest.NewKey(t), 100*doge, naming(ids[0]))
	w.pay(payee, 100*doge, naming(ids...))
	w.round(w.Operator)
	require.Equal(t, (1+100+200)*doge, w.holds(payee))

	late := w.burn(1)
	require.NoError(t, w.Source.SetMockTime(w.ctx, time.Now().Add(90*time.Minute)))
	w.mine(6)
	w.round(w.Operator)
	require.Zero(t, w.holds(late), "it would lose the escrow as well as the coins")
}

func TestOperatorMergesAHeadOfManySmallCoins(t *testing.T) {
	w := newWorld(t)
	head := w.head(registrationBridge)
	w.register(registrationBridge, 100*doge)
	w.pay(head, doge/8, slices.Repeat([]*wire.TxOut{wire.NewTxOut(doge/8, head.Script())}, 799)...)
	w.relay()
	w.round(w.Reporter)

	payee := w.burn(1)
	w.round(w.Operator)
	require.Zero(t, w.holds(payee), "800 inputs do not fit one transaction")
	w.mine(1)
	w.round(w.Operator)
	require.Equal(t, 100*doge, w.holds(payee))
}
