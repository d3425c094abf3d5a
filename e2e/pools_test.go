//go:build e2e

package e2e

import (
	"context"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/btcec/v2"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func stake(units int64) sdk.Coin { return sdk.NewInt64Coin(app.NativeDenom, units) }

func newPoolKey(t *testing.T) string {
	key, err := btcec.NewPrivateKey()
	require.NoError(t, err)
	return bridgetypes.FormatPoolKey(key.PubKey())
}

func (d *devnet) awaitPool() { d.awaitREST(bridgeRoutes+"/pools", "pools.0.id", "1") }

// eventsOf returns every JSON line of one kind.
func (term *terminal) eventsOf(kind string) (found []document) {
	for line := range strings.Lines(term.read(term.stdout)) {
		if event := term.parse(line); event.text("event") == kind {
			found = append(found, event)
		}
	}
	return found
}

func TestTenCrossersAtOnceAllCross(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	d.awaitPool()
	var funds []sdk.Msg
	funder := d.sender("validator")
	for i := range 10 {
		d.run("keys add crosser%d", i)
		funds = append(funds, &banktypes.MsgSend{FromAddress: funder.Address(), ToAddress: d.address(fmt.Sprint("crosser", i)), Amount: sdk.NewCoins(stake(1e6))})
	}
	_, err := funder.Send(t.Context(), funds...)
	require.NoError(t, err)

	// All ten are quoted the same open bridge before any answers.
	var terminals []*terminal
	for i := range 10 {
		terminals = append(terminals, d.openTerminal("cross 500 --from crosser%d -o json", i))
	}
	for _, term := range terminals {
		require.Equal(t, "1", term.shows(prompt).events().at("quote.bridge_id"))
	}
	for _, term := range terminals {
		term.answer("y")
	}
	heads := map[string]bool{}
	for _, term := range terminals {
		head := term.shows(`"registered"`).events().text("registered.address")
		heads[head] = true
		d.run("source send 500 %s", head)
	}
	require.Len(t, heads, 10)
	for _, term := range terminals {
		term.end(asAsked)
		require.Equal(t, "496.5", term.events().at("minted.received"))
	}
	d.audit()
}

func TestCrossingFromPools(t *testing.T) {
	u := newUser(t)
	u.write("config.yml", strings.Replace(quickConfig, "peg: {", "peg: {max_capacity_multiple: 100, ", 1))
	d := u.startDevnet()
	d.awaitPool()
	crossInParts(d)
	meetChangingPools(d)
	d.audit()
}

// crossInParts crosses more than the 10,000 DOGE that a bridge may hold.
func crossInParts(d *devnet) {
	const cross = "cross 20050 --pool 1 --from crosser"
	d.showsNoAddress(d.openTerminal(cross).answer("n"), "split into 3 parts")
	first := d.openTerminal(cross + " --yes --no-wait -o json")
	first.end(asAsked)
	require.EqualValues(d.t, 3, first.events().at("split.parts"))
	var amounts, ids []string
	for _, part := range first.eventsOf("registered") {
		amounts, ids = append(amounts, part.text("to_pay")), append(ids, part.text("bridge_id"))
	}
	require.Equal(d.t, []string{"10000", "9950", "100"}, amounts)
	resume := "cross --resume " + strings.Join(ids, ",") + " --from crosser"
	d.contains(first.screen(), resume)

	again := d.openTerminal(cross + " --yes -o json").shows(`"progress"`)
	require.Len(d.t, again.eventsOf("resumed"), 3)
	for _, part := range first.eventsOf("registered") {
		d.run("source send %s %s", part.text("to_pay"), part.text("address"))
	}
	again.end(asAsked)
	require.Len(d.t, again.eventsOf("minted"), 3)
	require.Equal(d.t, first.events().text("split.received"), nakamoto.FormatAmount(math.NewInt(d.balance(d.address("crosser"), token)).BigInt()))
	d.contains(d.run("%s", resume), "Part 3 of 3: Minted 96.9 WOW[100]")

	sponsored := d.openTerminal("cross 15000 --to hodler --sponsor %s --yes --no-wait -o json", d.page())
	sponsored.end(asAsked)
	parts := sponsored.eventsOf("registered")
	require.Len(d.t, parts, 2)
	require.NotEqual(d.t, parts[0].at("address"), parts[1].at("address"))
	d.showsNoAddress(d.openTerminal("cross 15000 --to hodler --sponsor %s --yes", d.page()), "is open already")
	d.contains(d.run("cross --resume %s,%s --to hodler --no-wait", parts[0].at("bridge_id"), parts[1].at("bridge_id")), parts[0].text("address"), parts[1].text("address"))
	d.contains(d.run("status hodler"), "sponsored by", "--to hodler")
	d.contains(d.run("status operator"), "1 pool with room for up to 10000 DOGE", "Pool 1 is open")
}

func meetChangingPools(d *devnet) {
	// A stranger's pool at a lower y, too small for the amount, stops a script until it names its highest y.
	d.tx("validator", "bridge open-pool 10stake 50 %s", newPoolKey(d.t))
	d.refused("add --y 100 to agree", "cross 600 --from crosser --yes --dry-run")
	d.write(".wowd/config/client.toml", d.read(".wowd/config/client.toml")+"\n[max-y]\n1 = \"100\"\n")
	d.contains(d.run("cross 600 --from crosser --yes --dry-run"), "Nothing was sent")
	_, warnings := d.both("cross 100 --from crosser --yes --dry-run")
	d.contains(warnings, "Only 99 WOW[50] will arrive", "`wowd sell`")

	const own, sponsored = "cross 400 --pool 2 --from crosser", "cross 400 --pool 2 --to crosser --sponsor "
	meet := func(change func(), answer, ownSays, sponsoredSays string) {
		withKey, bySponsor := d.openTerminal(own).shows(prompt), d.openTerminal("%s", sponsored+d.page()).shows(prompt)
		change()
		d.showsNoAddress(withKey.answer("y").answer(answer), ownSays)
		d.showsNoAddress(bySponsor.answer("y"), sponsoredSays)
	}
	meet(func() { d.tx("validator", "bridge update-pool 2 --flat-fee 5") }, "n",
		"pool 2 would deliver only 394 DOGE", `the terms changed after the quote; it says "pool 2 would deliver only 393 DOGE`)
	meet(func() { d.tx("validator", "bridge withdraw-from-pool 2 5stake") }, "y", "pool 2 has room for 250 DOGE", "because of its free collateral")
	d.tx("validator", "bridge fund-pool 2 5stake")
	meet(func() { d.tx("validator", "bridge close-pool 2") }, "y", "pool is closed", "pool is closed")
}

// crowdLink is the node as a crowd on one machine uses it. Their transactions are broadcast together, and each block
// is fetched once.
type crowdLink struct {
	client.CometRPC
	// signed and sent count the crowd's members as they come to broadcast, and once they have.
	signed, sent *sync.WaitGroup
	release      <-chan struct{}
	fetched      *sync.Map
}

type crowdMember struct {
	crowdLink
	hasSigned, hasSent func()
}

func (l crowdLink) join() crowdMember {
	l.signed.Add(1)
	l.sent.Add(1)
	return crowdMember{l, sync.OnceFunc(l.signed.Done), sync.OnceFunc(l.sent.Done)}
}

func (m crowdMember) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	m.hasSigned()
	<-m.release
	result, err := m.CometRPC.BroadcastTxSync(ctx, tx)
	m.hasSent()
	m.sent.Wait() // polling for the block would hold up the others' broadcasts
	return result, err
}

func fetchOnce[T any](l crowdLink, key string, fetch func() (T, error)) (T, error) {
	once, _ := l.fetched.LoadOrStore(key, sync.OnceValues(fetch))
	return once.(func() (T, error))()
}

func (l crowdLink) Block(ctx context.Context, height *int64) (*coretypes.ResultBlock, error) {
	return fetchOnce(l, fmt.Sprint("block ", *height), func() (*coretypes.ResultBlock, error) { return l.CometRPC.Block(ctx, height) })
}

func (l crowdLink) BlockResults(ctx context.Context, height *int64) (*coretypes.ResultBlockResults, error) {
	return fetchOnce(l, fmt.Sprint("results ", *height), func() (*coretypes.ResultBlockResults, error) { return l.CometRPC.BlockResults(ctx, height) })
}

func TestTwoHundredCrossersReserveFromOnePoolInOneBlock(t *testing.T) {
	const crossers, chainID = 200, "crowd"
	u, ctx := newUser(t), t.Context()
	require.NoError(t, node.InitSolo(filepath.Join(u.dir, ".wowd"), node.Solo{
		ChainID: chainID, Accounts: []node.Account{{Name: "operator", Coins: sdk.NewCoins(stake(1e12))}}, Bonded: sdk.DefaultPowerReduction, BlockTime: 20 * time.Second,
	}))
	rpc := "tcp://" + u.freeAddress()
	u.openTerminal("start --minimum-gas-prices 0.01ustake --log_level error --api.enable=false --grpc.address %s --rpc.laddr %s --p2p.laddr tcp://%s", u.freeAddress(), rpc, u.freeAddress())
	// The node serves one address's queries in turn, so more connections would only time out in its queue.
	rpcClient, err := rpchttp.NewWithClient(strings.Replace(rpc, "tcp", "http", 1), "/websocket", &http.Client{
		Transport: &http.Transport{MaxConnsPerHost: 4, MaxIdleConnsPerHost: 4, IdleConnTimeout: time.Second},
	})
	require.NoError(t, err)
	homeRing, err := node.TestKeyring(filepath.Join(u.dir, ".wowd"))
	require.NoError(t, err)
	conn := app.DefaultEncoding().ClientContext().WithClient(rpcClient).WithKeyring(homeRing)
	chain := host.New(conn)
	require.NoError(t, chain.AwaitHeight(ctx, 1))
	newSender := func(conn client.Context, name string) *host.Sender {
		sender, err := host.New(conn).SenderWith(clienttx.Factory{}.WithTxConfig(conn.TxConfig).WithKeybase(conn.Keyring).WithChainID(chainID).
			WithFromName(name).WithGasPrices("0.01ustake").WithTimeoutHeight(60))
		require.NoError(t, err)
		return sender
	}

	// The Operator opens a pool with just enough for all, and does nothing more. No agent runs.
	operator, network := newSender(conn, "operator"), nakamoto.DogecoinRegtest
	from := operator.Address()
	setUp := []sdk.Msg{
		&relaytypes.MsgCreateRelay{Creator: from, Network: network.Name(), Checkpoint: network.Genesis().Bytes(), Params: relaytypes.DefaultRelayParams(network)},
		&bridgetypes.MsgCreatePeg{Creator: from, RelayId: 1, CollateralDenom: app.NativeDenom, CollateralDecimals: 6, Params: bridgetypes.DefaultPegParams(network)},
		&bridgetypes.MsgOpenPool{Operator: from, PegId: 1, Y: "1000", Collateral: stake(crossers * 500_000), PublicKey: newPoolKey(t)},
	}
	ring, release := keyring.NewInMemory(conn.Codec), make(chan struct{})
	link := crowdLink{conn.Client, &sync.WaitGroup{}, &sync.WaitGroup{}, release, &sync.Map{}}
	var senders []*host.Sender
	var members []crowdMember
	for i := range crossers {
		name, member := fmt.Sprint("crosser", i), link.join()
		require.NoError(t, ring.ImportPrivKeyHex(name, fmt.Sprintf("%064x", i+1), "secp256k1"))
		sender := newSender(conn.WithKeyring(ring).WithClient(member), name)
		senders, members = append(senders, sender), append(members, member)
		setUp = append(setUp, &banktypes.MsgSend{FromAddress: from, ToAddress: sender.Address(), Amount: sdk.NewCoins(stake(1e6))})
	}
	_, err = operator.Send(ctx, setUp...)
	require.NoError(t, err)
	peg, err := guide.LoadPeg(ctx, chain.Queries, 1)
	require.NoError(t, err)

	// Each quotes, estimates its gas and signs before any other's reservation has run.
	results := make([]host.Result, crossers)
	var done sync.WaitGroup
	for i, sender := range senders {
		done.Go(func() {
			defer members[i].hasSigned()
			defer members[i].hasSent()
			offer, err := peg.BestOffer(ctx, guide.Request{Amount: math.NewInt(500e8), Crosser: sender.Address()}, guide.CheckpointCheck{})
			if assert.NoError(t, err) {
				results[i], err = sender.Send(ctx, offer.Message())
				assert.NoError(t, err)
			}
		})
	}
	link.signed.Wait()
	height, err := chain.Height(ctx)
	assert.NoError(t, err)
	assert.NoError(t, chain.AwaitHeight(ctx, height+1))
	close(release)
	done.Wait()

	heads := map[string]bool{}
	for _, result := range results {
		reserved, err := host.Response[*bridgetypes.MsgReserveResponse](result)
		require.NoError(t, err)
		require.Equal(t, height+2, result.Height)
		heads[reserved.Head] = true
	}
	require.Len(t, heads, crossers)
	pool, err := chain.Pool(ctx, 1)
	require.NoError(t, err)
	require.True(t, pool.Free.IsZero())
}
