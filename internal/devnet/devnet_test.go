package devnet

import (
	"context"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func fastConfig(t *testing.T, more string) Config {
	t.Helper()
	config, err := ParseConfig("fast.yml", `
validators: [{name: validator, bonded: 1000000ustake, config: {consensus: {timeout_commit: 50ms}}}]
source: {block_interval: 200ms}
`+more)
	require.NoError(t, err)
	config.UseFreePorts()
	return config
}

func start(t *testing.T, home string) *Devnet {
	t.Helper()
	d, err := Start(context.Background(), Options{Home: home, Config: fastConfig(t, "")})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, d.Close()) })
	return d
}

// runUntil runs the loops until a condition holds.
func runUntil(t *testing.T, d *Devnet, done func() bool) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	ended := make(chan error, 1)
	go func() { ended <- d.Run(ctx) }()
	require.Eventually(t, done, 2*time.Minute, 50*time.Millisecond)
	stop()
	require.NoError(t, <-ended)
}

func TestRoundTripAcrossARestart(t *testing.T) {
	t.Parallel()
	ctx, home := t.Context(), t.TempDir()
	d := start(t, home)
	require.False(t, d.Resumed)
	_, err := Start(ctx, Options{Home: home, Config: fastConfig(t, "")})
	require.ErrorContains(t, err, "already running")

	crosser, err := d.Host.Sender("crosser")
	require.NoError(t, err)
	bridges, err := d.Host.Bridges(ctx, bridgetypes.QueryBridgesRequest{})
	require.NoError(t, err)
	require.Len(t, bridges, 3)
	_, err = crosser.Send(ctx, &bridgetypes.MsgRegister{Crosser: crosser.Address(), BridgeId: 1, Amount: math.NewInt(500 * wallet.DOGE)})
	require.NoError(t, err)
	_, err = clientFromSettings(t, home).SendToAddress(ctx, bridges[0].Head, 500*wallet.DOGE)
	require.NoError(t, err)
	minted := sdk.NewInt64Coin("wow/1/100", 496.5e8)
	runUntil(t, d, func() bool {
		balance, err := d.Host.Balance(ctx, crosser.Address(), minted.Denom)
		return err == nil && balance.Equal(minted)
	})

	payee, err := wallet.NewKey()
	require.NoError(t, err)
	_, err = crosser.Send(ctx, &bridgetypes.MsgBurn{Hodler: crosser.Address(), Amount: minted, Address: payee.Address(network)})
	require.NoError(t, err)
	tip := d.Miner.Tip()
	require.NoError(t, d.Close())

	d = start(t, home)
	require.True(t, d.Resumed)
	kept, err := d.Miner.StateAt(tip.Height)
	require.NoError(t, err)
	require.Equal(t, tip, kept)
	require.NoError(t, clientFromSettings(t, home).CheckNetwork(ctx))
	runUntil(t, d, func() bool {
		paid, err := d.Host.Withdrawals(ctx, bridgetypes.QueryWithdrawalsRequest{Status: bridgetypes.WithdrawalPaid})
		return err == nil && len(paid) == 1
	})
	coins := d.Miner.Coins(payee)
	require.Len(t, coins, 1)
	require.Equal(t, minted.Amount.Int64(), coins[0].Value)
	bridges, err = d.Host.Bridges(ctx, bridgetypes.QueryBridgesRequest{})
	require.NoError(t, err)
	require.Len(t, bridges, 4, "one took the place of the crossed one")
	require.NoError(t, d.Close())

	_, err = Start(ctx, Options{Home: home, Config: fastConfig(t, "relay: {confirmations: 4}")})
	require.ErrorContains(t, err, "fast.yml: relay is not what the chain in")
	require.NoError(t, os.RemoveAll(layout{home}.devnetPath("source")))
	_, err = Start(ctx, Options{Home: home, Config: fastConfig(t, "")})
	require.ErrorContains(t, err, "lacks blocks that the relay has accepted")
}

func clientFromSettings(t *testing.T, home string) *rpc.Client {
	t.Helper()
	raw, err := os.ReadFile(filepath.Join(home, "config", "source.toml"))
	require.NoError(t, err)
	var settings map[string]string
	require.NoError(t, toml.Unmarshal(raw, &settings))
	client, err := rpc.New(rpc.Config{URL: settings["url"], CookieFile: settings["cookie_file"], Network: network})
	require.NoError(t, err)
	return client
}

func TestInterruptedSetUpIsFinished(t *testing.T) {
	t.Parallel()
	for name, interrupt := range map[string]func(*testing.T, layout){
		"while writing": func(t *testing.T, l layout) {
			require.NoError(t, atomicfile.Write(layout{l.devnetPath("draft")}.config("priv_validator_key.json"), nil))
		},
		"while moving": func(t *testing.T, l layout) {
			require.NoError(t, layout{l.devnetPath("staged")}.create(fastConfig(t, "")))
			require.NoError(t, os.Rename(l.devnetPath("staged", "config"), filepath.Join(l.home, "config")))
		},
	} {
		t.Run(name, func(t *testing.T) {
			files := layout{t.TempDir()}
			interrupt(t, files)
			bridges, err := start(t, files.home).Host.Bridges(t.Context(), bridgetypes.QueryBridgesRequest{})
			require.NoError(t, err)
			require.Len(t, bridges, 3)
		})
	}
}

func TestAnotherNodesHomeIsLeftAlone(t *testing.T) {
	t.Parallel()
	list := func(home string) (names []string) {
		require.NoError(t, fs.WalkDir(os.DirFS(home), ".", func(name string, _ fs.DirEntry, err error) error {
			names = append(names, name)
			return err
		}))
		return names
	}
	writing := func(name, content string) func(string) error {
		return func(home string) error { return atomicfile.Write(filepath.Join(home, name), []byte(content)) }
	}
	for name, occupy := range map[string]func(home string) error{
		"a node":        func(home string) error { _, err := node.Init(home, "other-1", "other", false); return err },
		"a client":      writing("config/client.toml", `chain-id = "other-1"`),
		"a source node": writing("config/source.toml", ""),
		"a key":         writing("keyring-test/operator.info", ""),
	} {
		home := t.TempDir()
		require.NoError(t, occupy(home))
		before := list(home)
		_, err := Start(t.Context(), Options{Home: home, Config: fastConfig(t, "")})
		require.ErrorContains(t, err, "belongs to some other node or client", name)
		require.Equal(t, before, list(home), name)
	}

	tried := layout{t.TempDir()}
	require.NoError(t, writing("config/client.toml", `chain-id = ""`)(tried.home))
	require.Empty(t, tried.foreignFile(fastConfig(t, "")), "a query before the first start leaves this behind")
}

func TestBusyPortIsNamedAndLeavesTheHomeUsable(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", string(AnyPort))
	require.NoError(t, err)
	defer taken.Close()
	home := t.TempDir()
	for _, setting := range []func(*Config) *Address{
		func(c *Config) *Address { return &c.Source.Address },
		func(c *Config) *Address { return &c.Validators[0].App.API.Address },
	} {
		config := fastConfig(t, "")
		*setting(&config) = Address(taken.Addr().String())
		_, err := Start(t.Context(), Options{Home: home, Config: config})
		require.ErrorContains(t, err, taken.Addr().String())
		require.ErrorContains(t, err, "that port is busy")
	}
	require.NotEqual(t, taken.Addr().String(), start(t, home).Addresses().REST)
}
