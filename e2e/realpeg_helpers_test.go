//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	realConfirmations = 3
	// The mnemonic of BIP39's first test vector.
	operatorMnemonic = "abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon about"
	sourcePace       = 300 * time.Millisecond
)

// agentSettings serve both networks. A bridge takes 2 coins.
const agentSettings = `
peg: 1
gas_prices: 0.01ustake
interval: 200ms
log: {level: debug, format: json}
operator:
  bridges:
    - {count: 2, collateral: 20000000ustake, y: 1/10, flat_fee: 0.01, burn_bounty: 100000ustake}
`

const realToken = "wow/1/1_10"

// realPeg is a chain that charges for gas, with a relay and a peg on a real source node.
type realPeg struct {
	*user
	source *realnode.Node
	chain  host.Queries
	conn   client.Context
	rpc    string
	p2p    string
	// mined is when a wait last mined a block.
	mined time.Time
}

type nodeStarter = func(testing.TB, ...realnode.Option) *realnode.Node

// onEachRealNode runs a test against Dogecoin Core and against btcd.
func onEachRealNode(t *testing.T, test func(t *testing.T, start nodeStarter)) {
	t.Parallel()
	t.Run("dogecoind", func(t *testing.T) { test(t, realnode.Dogecoin) })
	t.Run("btcd", func(t *testing.T) { test(t, realnode.Bitcoin) })
}

// startRealPeg takes flags for the relay and the peg.
func startRealPeg(t *testing.T, start nodeStarter, relayFlags, pegFlags string) *realPeg {
	u := newUser(t)
	p := &realPeg{user: u, source: start(t)}
	var accounts []node.Account
	for _, name := range []string{"validator", "relayer", "operator", "crosser", "cheat"} {
		accounts = append(accounts, node.Account{Name: name, Coins: sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, 100_000_000_000))})
	}
	accounts[2].Mnemonic = operatorMnemonic
	require.NoError(t, node.InitSolo(p.home(), node.Solo{ChainID: "real", Accounts: accounts, Validator: "validator", Bonded: sdk.DefaultPowerReduction, BlockTime: 250 * time.Millisecond}))
	u.write(".wowd/config/agent.yml", agentSettings)
	u.write(".wowd/config/source.toml", sourceSettings(p.source))

	p.rpc, p.p2p = u.freeAddress(), u.freeAddress()
	u.env = append(u.env, "WOWD_NODE=tcp://"+p.rpc, "WOWD_GAS_PRICES=0.01ustake")
	u.openTerminal("start --minimum-gas-prices 0.01ustake --log_level error --api.enable=false --grpc.address %s --rpc.laddr tcp://%s --p2p.laddr tcp://%s",
		u.freeAddress(), p.rpc, p.p2p)
	rpc, err := client.NewClientFromNode("tcp://" + p.rpc)
	require.NoError(t, err)
	p.conn = app.DefaultEncoding().ClientContext().WithClient(rpc)
	p.chain = host.NewQueries(p.conn)
	u.await("the chain's first block", func() bool {
		_, err := p.chain.Bridge.Params(t.Context(), &bridgetypes.QueryParamsRequest{})
		return err == nil
	})

	u.tx("validator", "relay create-relay --confirmations %d --recency 3 --margin 1 --block-interval 500ms --host-block-time 250ms %s", realConfirmations, relayFlags)
	u.tx("validator", "bridge create-peg --relay-tax 0.01 --min-lock 0.1 --min-burn 0.1 --lock-window 1h --unlock-window 1h --grace-period 2s %s", pegFlags)
	return p
}

// sourceSettings returns the source.toml for a node.
func sourceSettings(source *realnode.Node) string {
	if source.CookieFile != "" {
		return fmt.Sprintf("url = %q\ncookie_file = %q\n", source.URL, source.CookieFile)
	}
	return fmt.Sprintf("url = %q\nuser = %q\npassword = %q\n", source.URL, source.User, source.Password)
}

func (p *realPeg) home() string { return filepath.Join(p.dir, ".wowd") }

func (p *realPeg) sender(account string) *host.Sender {
	ring, err := node.TestKeyring(p.home())
	require.NoError(p.t, err)
	sender, err := host.New(p.conn).SenderWith(clienttx.Factory{}.
		WithTxConfig(p.conn.TxConfig).WithKeybase(ring).WithChainID("real").WithFromName(account).WithGasPrices("0.01ustake"))
	require.NoError(p.t, err)
	return sender
}

// keepPace mines a block if one is due.
func (p *realPeg) keepPace() {
	if time.Since(p.mined) > sourcePace {
		p.source.Mine(1)
		p.mined = time.Now()
	}
}

// mineUntil keeps the source moving while it waits.
func (p *realPeg) mineUntil(what string, holds func() bool) {
	p.t.Helper()
	p.await(what, func() bool {
		p.keepPace()
		return holds()
	})
}

// pay sends hundredths of a coin from the test's own purse.
func (p *realPeg) pay(address string, hundredths int64) *wire.MsgTx {
	return p.source.Pay(wire.NewTxOut(hundredths*hundredth, p.script(address)))
}

const hundredth = wallet.DOGE / 100

func (p *realPeg) script(address string) []byte {
	script, err := p.source.Network.AddressScript(address)
	require.NoError(p.t, err)
	return script
}

func (p *realPeg) isDogecoin() bool { return p.source.Network == nakamoto.DogecoinRegtest }

// newPayee returns an address of Dogecoin Core's own wallet, or a taproot one.
func (p *realPeg) newPayee() string {
	if p.isDogecoin() {
		return p.run("source new-address")
	}
	key, err := wallet.NewKey()
	require.NoError(p.t, err)
	address, _ := p.source.Network.ScriptAddress(append([]byte{0x51, 32}, append(key.Script(), make([]byte, 7)...)...))
	require.True(p.t, strings.HasPrefix(address, "bcrt1p"), address)
	return address
}

// paymentsTo returns, in hundredths of a coin, what the blocks above a height pay an address.
func (p *realPeg) paymentsTo(address string, above uint32) (values []float64) {
	script := p.script(address)
	for height, tip := above+1, p.source.Height(); height <= tip; height++ {
		block, err := p.source.Client.BlockAt(p.t.Context(), height)
		require.NoError(p.t, err)
		for _, tx := range block.Transactions {
			for _, out := range tx.TxOut {
				if string(out.PkScript) == string(script) {
					values = append(values, float64(out.Value)/float64(hundredth))
				}
			}
		}
	}
	return values
}

// fundOperator pays the address that wowd agent keys lists first.
func (p *realPeg) fundOperator() {
	p.pay(p.parse(p.run("agent keys --from operator -o json")).text("0.address"), 100)
	p.source.Mine(1)
}

func (p *realPeg) bridge(id uint64) bridgetypes.Bridge {
	res, err := p.chain.Bridge.Bridge(p.t.Context(), &bridgetypes.QueryBridgeRequest{BridgeId: id})
	if err != nil {
		require.ErrorIs(p.t, err, bridgetypes.ErrBridgeNotFound)
		return bridgetypes.Bridge{}
	}
	return res.Bridge
}

func (p *realPeg) awaitBridge(id uint64, status bridgetypes.BridgeStatus) bridgetypes.Bridge {
	p.t.Helper()
	p.mineUntil(fmt.Sprintf("bridge %d to be %s", id, status.Word()), func() bool { return p.bridge(id).Status == status })
	return p.bridge(id)
}

// lock registers for a bridge and pays it in full.
func (p *realPeg) lock(id uint64, hundredths int64) *wire.MsgTx {
	head := p.awaitBridge(id, bridgetypes.BridgeOpen).Head
	p.tx("crosser", "bridge register %d %d.%02d", id, hundredths/100, hundredths%100)
	return p.pay(head, hundredths)
}

func (p *realPeg) withdrawals(status bridgetypes.WithdrawalStatus) []bridgetypes.Withdrawal {
	found, err := p.chain.Withdrawals(p.t.Context(), bridgetypes.QueryWithdrawalsRequest{Status: status})
	require.NoError(p.t, err)
	return found
}

// tokens returns the Crosser's, in hundredths.
func (p *realPeg) tokens() int64 {
	coin, err := p.chain.Balance(p.t.Context(), p.address("crosser"), realToken)
	require.NoError(p.t, err)
	return coin.Amount.Int64() / hundredth
}

func (p *realPeg) audit() { p.contains(p.run("query bridge audit"), "balanced: true") }

func (p *realPeg) removeAgentData(dir string) {
	require.DirExists(p.t, filepath.Join(p.dir, dir))
	require.NoError(p.t, os.RemoveAll(filepath.Join(p.dir, dir)))
}
