package node_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

const childHome = "NODE_TEST_HOME"

// TestMain doubles as a node in a process of its own, for a test to kill.
func TestMain(m *testing.M) {
	home := os.Getenv(childHome)
	if home == "" {
		os.Exit(m.Run())
	}
	running, err := node.Start(context.Background(), home, node.Options{})
	if err == nil {
		fmt.Println("ready")
		_, err = io.Copy(io.Discard, os.Stdin) // ends with the parent
		_ = running.Stop()
	}
	fmt.Println(err)
}

var carol = testapp.NewAccount("carol").Address

func solo() node.Solo {
	return node.Solo{
		ChainID:   "wow-local",
		Accounts:  []node.Account{{Name: "alice", Coins: testapp.Stake(1_000_000_000)}},
		Bonded:    math.NewInt(100_000_000),
		Addresses: node.Addresses{RPC: "127.0.0.1:0", GRPC: "127.0.0.1:0", REST: "127.0.0.1:0"},
		BlockTime: 100 * time.Millisecond,
	}
}

func newHome(t *testing.T) string {
	t.Helper()
	home := t.TempDir()
	require.NoError(t, node.InitSolo(home, solo()))
	return home
}

func start(t *testing.T, home string, opts node.Options) *node.Node {
	t.Helper()
	running, err := node.Start(t.Context(), home, opts)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, running.Wait()) })
	return running
}

// payCarol returns a signed transaction in which alice sends 7 ustake.
func payCarol(t *testing.T, conn client.Context, memo string) []byte {
	t.Helper()
	key, err := conn.Keyring.Key("alice")
	require.NoError(t, err)
	alice, err := key.GetAddress()
	require.NoError(t, err)
	factory, err := clienttx.Factory{}.WithChainID(conn.ChainID).WithKeybase(conn.Keyring).WithTxConfig(conn.TxConfig).
		WithAccountRetriever(conn.AccountRetriever).WithGas(app.BlockGasLimit).WithMemo(memo).
		Prepare(conn.WithFromAddress(alice))
	require.NoError(t, err)
	builder, err := factory.BuildUnsignedTx(banktypes.NewMsgSend(alice, carol, testapp.Stake(7)))
	require.NoError(t, err)
	require.NoError(t, clienttx.Sign(t.Context(), factory, "alice", builder, true))
	encoded, err := conn.TxConfig.TxEncoder()(builder.GetTx())
	require.NoError(t, err)
	return encoded
}

func rest(t *testing.T, running *node.Node, method, path, body string) string {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, "http://"+running.Addresses().REST+path, strings.NewReader(body))
	require.NoError(t, err)
	res, err := http.DefaultClient.Do(req)
	require.NoError(t, err)
	defer res.Body.Close()
	reply, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	return string(reply)
}

func awaitCarolHas(t *testing.T, running *node.Node, amount int) {
	t.Helper()
	want := fmt.Sprintf(`"amount":"%d"`, amount)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		reply := rest(t, running, http.MethodGet, "/cosmos/bank/v1beta1/balances/"+carol.String(), "")
		if strings.Contains(reply, want) {
			return
		}
		require.True(t, time.Now().Before(deadline), "want %s, have %s", want, reply)
	}
}

// The store of x/authz is empty here, which goleveldb would not survive.
func TestPaymentSurvivesARestartOnTheSamePorts(t *testing.T) {
	home := newHome(t)
	first := start(t, home, node.Options{})
	res, err := first.Client().BroadcastTx(payCarol(t, first.Client(), ""))
	require.NoError(t, err)
	require.Zero(t, res.Code, res.RawLog)
	awaitCarolHas(t, first, 7)
	require.NoError(t, first.Stop())

	second := start(t, home, node.Options{Addresses: first.Addresses()})
	require.Contains(t, rest(t, second, http.MethodGet, "/cosmos/bank/v1beta1/balances/"+carol.String(), ""), `"amount":"7"`)
}

func TestLargestTransactionGoesThroughEveryInterface(t *testing.T) {
	home, config := t.TempDir(), solo()
	config.EditGenesis = func(state app.GenesisState, _ map[string]sdk.AccAddress) error {
		cdc := app.DefaultEncoding().Codec
		genesis := authtypes.GetGenesisStateFromAppState(cdc, state)
		genesis.Params.MaxMemoCharacters = node.MaxTxBytes
		state[authtypes.ModuleName] = cdc.MustMarshalJSON(&genesis)
		return nil
	}
	require.NoError(t, node.InitSolo(home, config))
	running := start(t, home, node.Options{})
	large := func() *txtypes.BroadcastTxRequest {
		tx := payCarol(t, running.Client(), strings.Repeat("x", node.MaxTxBytes-1000))
		return &txtypes.BroadcastTxRequest{TxBytes: tx, Mode: txtypes.BroadcastMode_BROADCAST_MODE_SYNC}
	}

	rpc, err := client.NewClientFromNode(running.Client().NodeURI)
	require.NoError(t, err)
	overRPC := txtypes.NewServiceClient(running.Client().WithGRPCClient(nil).WithClient(rpc))
	_, err = overRPC.Simulate(t.Context(), &txtypes.SimulateRequest{TxBytes: large().TxBytes})
	require.NoError(t, err)
	_, err = overRPC.BroadcastTx(t.Context(), large())
	require.NoError(t, err)
	awaitCarolHas(t, running, 7)

	_, err = txtypes.NewServiceClient(running.Client().GRPCClient).BroadcastTx(t.Context(), large())
	require.NoError(t, err)
	awaitCarolHas(t, running, 14)

	body, err := json.Marshal(large())
	require.NoError(t, err)
	require.Contains(t, rest(t, running, http.MethodPost, "/cosmos/tx/v1beta1/txs", string(body)), `"code":0`)
	awaitCarolHas(t, running, 21)
}

func TestJSONThatWouldTakeQuadraticTimeIsRefused(t *testing.T) {
	running := start(t, newHome(t), node.Options{})
	encodeFee := func(amount string) string {
		return rest(t, running, http.MethodPost, "/cosmos/tx/v1beta1/encode", `{"tx":{"body":{},"auth_info":{"fee":{"amount":[{"amount":`+amount+`}]}}}}`)
	}
	require.Contains(t, encodeFee(`"5"`), "tx_bytes")
	digits := strings.Repeat("9", 1000)
	for _, amount := range []string{digits, `"` + digits + `"`, `"-0x` + digits + `"`, `"` + strings.Repeat(`\u0039`, 1000) + `"`} {
		require.Contains(t, encodeFee(amount), "has 1,000 digits or more")
	}
	require.Contains(t, encodeFee(strings.Repeat("[", 100)+strings.Repeat("]", 100)), "nested more than 100 deep")
}

func TestChainResumesAfterBeingKilled(t *testing.T) {
	const kills = 4
	home := newHome(t)
	for i := range kills {
		child := exec.CommandContext(t.Context(), os.Args[0])
		child.Env = append(os.Environ(), childHome+"="+home)
		_, err := child.StdinPipe()
		require.NoError(t, err)
		out, err := child.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, child.Start())
		line, err := bufio.NewReader(out).ReadString('\n')
		require.NoError(t, err)
		require.Equal(t, "ready\n", line)
		time.Sleep(time.Duration(i) * 35 * time.Millisecond) // a different moment of the block each time
		require.NoError(t, child.Process.Kill())
		require.Error(t, child.Wait())
	}

	running := start(t, home, node.Options{})
	_, err := running.Client().BroadcastTx(payCarol(t, running.Client(), ""))
	require.NoError(t, err)
	awaitCarolHas(t, running, 7)
	status, err := running.Client().Client.Status(t.Context())
	require.NoError(t, err)
	require.Greater(t, status.SyncInfo.LatestBlockHeight, int64(kills))
}

func TestBusyPortIsNamedWithItsPurpose(t *testing.T) {
	home := newHome(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	busy := listener.Addr().String()

	for purpose, addresses := range map[string]node.Addresses{
		"CometBFT RPC": {RPC: busy}, "gRPC": {GRPC: busy}, "REST": {REST: busy},
	} {
		_, err := node.Start(t.Context(), home, node.Options{Addresses: addresses})
		require.ErrorContains(t, err, "cannot serve "+purpose+" on "+busy)
	}
}

func TestHaltedChainStopsTheNodeWithItsReason(t *testing.T) {
	home := newHome(t)
	path := filepath.Join(home, "config", "app.toml")
	settings, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(settings), "halt-height = 0", "halt-height = 5", 1)), 0o600))

	running, err := node.Start(t.Context(), home, node.Options{})
	if err == nil {
		err = running.Wait()
	}
	require.ErrorContains(t, err, "the chain halted: halt per configuration height 5")
}

func TestInitSoloRefusesBadInputAndCanRunAgain(t *testing.T) {
	home := t.TempDir()
	for want, spoil := range map[string]func(*node.Solo){
		"chain id":               func(s *node.Solo) { s.ChainID = `a"b` },
		"a name of its own":      func(s *node.Solo) { s.Accounts = append(s.Accounts, s.Accounts[0]) },
		"not among the accounts": func(s *node.Solo) { s.Validator = "bob" },
		"cannot bond":            func(s *node.Solo) { s.Bonded = math.NewInt(2_000_000_000) },
		"must bond at least":     func(s *node.Solo) { s.Bonded = math.Int{} },
		"mnemonic":               func(s *node.Solo) { s.Accounts[0].Mnemonic = "much wow" },
	} {
		config := solo()
		spoil(&config)
		require.ErrorContains(t, node.InitSolo(home, config), want)
		require.False(t, node.Initialized(home))
	}
	require.NoError(t, node.InitSolo(home, solo()))
	require.True(t, node.Initialized(home))
	require.ErrorContains(t, node.InitSolo(home, solo()), "already holds a chain")
}
