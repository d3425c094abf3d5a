//go:build e2e

package e2e

import (
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

var burnCount = flag.Int("burns", 2900, "how many burns TestManyBurnsAtOnceAreEachPaidOnce makes, from 12 to 2,900")

const (
	leastBurn = 100 * wallet.DOGE
	// burnsPerTransaction keeps a transaction within a block's gas.
	burnsPerTransaction = 1000
)

// The devnet has its default windows and block times. Only its bridges are larger.
func TestManyBurnsAtOnceAreEachPaidOnce(t *testing.T) {
	const bridges = 3
	count := *burnCount
	require.True(t, 12 <= count && count <= 2900, "-burns must be from 12 to 2,900")
	// It races real deadlines, so it does not run beside the other tests.
	u := newSoleUser(t)
	u.write("config.yml", fmt.Sprintf("bridges: [{count: %d, collateral: 1000000000ustake, y: 100}]", bridges))
	d := u.startDevnet()
	hodler := d.sender("crosser")

	// Each mint loses 1 DOGE to the relay tax.
	lock := int64(count/bridges+1)*leastBurn + wallet.DOGE
	for id := range uint64(bridges) {
		result, err := hodler.Send(t.Context(), &bridgetypes.MsgRegister{Crosser: hodler.Address(), BridgeId: id + 1, Amount: math.NewInt(lock)})
		require.NoError(t, err)
		registered, err := host.Response[*bridgetypes.MsgRegisterResponse](result)
		require.NoError(t, err)
		d.run("source send %d %s", lock/wallet.DOGE, registered.Head)
	}
	d.await("the mints", func() bool { return d.balance(hodler.Address(), token) == bridges*(lock-wallet.DOGE) })

	payees, burns := make([]string, count), make([]sdk.Msg, count)
	for i := range burns {
		payees[i] = regtesttest.NewKey(t).Address(nakamoto.DogecoinRegtest)
		burns[i] = &bridgetypes.MsgBurn{Hodler: hodler.Address(), Amount: sdk.NewInt64Coin(token, leastBurn), Address: payees[i]}
	}
	start := time.Now()
	for some := range slices.Chunk(burns, burnsPerTransaction) {
		_, err := hodler.Send(t.Context(), some...)
		require.NoError(t, err)
	}
	t.Logf("%d burns took %s", count, time.Since(start).Round(time.Second))
	d.await("the withdrawals to end", func() bool {
		return d.get("%s/withdrawals?status=WITHDRAWAL_STATUS_OPEN&pagination.limit=1", bridgeRoutes).at("withdrawals.#") == 0
	})
	t.Logf("all had ended after %s", time.Since(start).Round(time.Second))

	withdrawals, err := d.grpc.Withdrawals(t.Context(), bridgetypes.QueryWithdrawalsRequest{})
	require.NoError(t, err)
	ended, drawnOn := map[string]int{}, map[uint64]bool{}
	for _, w := range withdrawals {
		ended[w.Status.Word()]++
		drawnOn[w.BridgeId] = true
	}
	require.Equal(t, map[string]int{"paid": len(withdrawals)}, ended)
	require.Len(t, drawnOn, bridges)
	for payee, received := range d.receivedOnSource(payees) {
		require.Equal(t, leastBurn, received, "at %s", payee)
	}
	d.audit()
}

// sender signs with a key of the devnet's.
func (d *devnet) sender(account string) *host.Sender {
	d.t.Helper()
	rpc, err := client.NewClientFromNode(d.rpc)
	require.NoError(d.t, err)
	ring, err := node.TestKeyring(filepath.Join(d.dir, ".wowd"))
	require.NoError(d.t, err)
	sender, err := host.New(app.DefaultEncoding().ClientContext().WithClient(rpc).WithKeyring(ring).WithChainID("wowbridge-devnet")).Sender(account)
	require.NoError(d.t, err)
	return sender
}

// receivedOnSource returns all that the source's blocks have paid to each address, once no transaction
// waits for a block.
func (d *devnet) receivedOnSource(addresses []string) map[string]int64 {
	d.t.Helper()
	ctx, source := d.t.Context(), d.sourceNode()
	d.await("an empty mempool", func() bool {
		waiting, err := source.Mempool(ctx)
		require.NoError(d.t, err)
		return len(waiting) == 0
	})
	received := map[string]int64{}
	for _, address := range addresses {
		received[address] = 0
	}
	tip, err := source.BlockCount(ctx)
	require.NoError(d.t, err)
	for height := range tip {
		block, err := source.BlockAt(ctx, height+1)
		require.NoError(d.t, err)
		for _, tx := range block.Transactions {
			for _, out := range tx.TxOut {
				address, _ := nakamoto.DogecoinRegtest.ScriptAddress(out.PkScript)
				if _, watched := received[address]; watched {
					received[address] += out.Value
				}
			}
		}
	}
	return received
}

func TestNoBurnOrCrossingStartsWhileTheSourcesTimeIsAhead(t *testing.T) {
	u := newUser(t)
	// The blocks that are mined at once put the source's time about 5 minutes ahead.
	u.write("config.yml", strings.Replace(quickConfig, "1h", "2m", 2))
	d := u.startDevnet()
	d.run("source send 500 %s", d.find(`To address: +(\S+)`, d.tx("crosser", "bridge register 1 500")))
	d.awaitREST(balanceRoute(d.address("crosser"), token), "balance.amount", "49650000000")
	address := d.run("source new-address")

	for range 2 {
		d.run("source mine 1000")
	}
	d.refused("ahead of the clock", "redeem 200 %s --from crosser --yes", address)
	d.refused("ahead of the clock", "cross 500 --from hodler --yes")
	d.await("the history to follow", func() bool {
		relay, err := d.grpc.RelayStatus(t.Context(), 1)
		require.NoError(t, err)
		return relay.Tip.Height > 2000
	})
	d.refused("ahead of the clock", "tx bridge burn 200 %s --from crosser --yes", address)
	d.refused("ahead of the clock", "tx bridge register 2 500 --from hodler --yes")
}
