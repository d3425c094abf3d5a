package sponsor_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/btcec/v2"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/agent/sponsor"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	chainID = "wow-local"
	// A reservation of 500 DOGE at y = 1000 takes this deposit, and the gift is for twenty transactions at 0.01ustake.
	deposit, gift = 5_000, 60_000
)

// world is a node with one peg, on which each test opens its own pool.
type world struct {
	*testing.T
	conn  client.Context
	chain *host.Client
}

// TestSponsor runs its cases against one node.
func TestSponsor(t *testing.T) {
	slow.Test(t)
	home := t.TempDir()
	var accounts []node.Account
	for _, name := range []string{"operator", "sponsor", "visitor"} {
		accounts = append(accounts, node.Account{Name: name, Coins: testapp.Stake(1e12)})
	}
	require.NoError(t, node.InitSolo(home, node.Solo{
		ChainID: chainID, Accounts: accounts, Bonded: math.NewInt(100_000_000), BlockTime: 50 * time.Millisecond,
		Addresses: node.Addresses{RPC: "127.0.0.1:0", GRPC: "127.0.0.1:0", REST: "127.0.0.1:0"},
	}))
	running, err := node.Start(context.Background(), home, node.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, running.Stop()) })

	w, network := world{t, running.Client(), host.New(running.Client())}, nakamoto.DogecoinRegtest
	creator := w.address("operator")
	w.send("operator", &relaytypes.MsgCreateRelay{Creator: creator, Network: network.Name(), Checkpoint: network.Genesis().Bytes(), Params: relaytypes.DefaultRelayParams(network)})
	w.send("operator", &types.MsgCreatePeg{Creator: creator, RelayId: 1, CollateralDenom: app.NativeDenom, CollateralDecimals: 6, Params: types.DefaultPegParams(network)})

	for name, test := range map[string]func(world){
		"many visitors at once":                testManyVisitors,
		"a crowd and restarts keep the budget": testBudget,
		"a pool that runs out in a batch":      testSpentPool,
		"a transaction that fails in a block":  testFailedTransaction,
		"a crash with a transaction under way": testCrash,
		"a returned gift":                      testReturnedGift,
		"its own pools only":                   testOwnPools,
		"bad requests":                         testBadRequests,
		"bad settings":                         testBadSettings,
	} {
		t.Run(name, func(t *testing.T) { test(world{t, w.conn, w.chain}) })
	}
}

func (w world) sender(name string) *host.Sender {
	sender, err := w.chain.Sender(name)
	require.NoError(w, err)
	return sender
}

func (w world) address(name string) string { return w.sender(name).Address() }

func (w world) send(name string, msg sdk.Msg) host.Result {
	result, err := w.sender(name).Send(context.Background(), msg)
	require.NoError(w, err)
	return result
}

func (w world) balance() int64 {
	coin, err := w.chain.Balance(w.Context(), w.address("sponsor"), app.NativeDenom)
	require.NoError(w, err)
	return coin.Amount.Int64()
}

// openPool opens a pool with room for that many reservations.
func (w world) openPool(operator string, reservations int64) uint64 {
	key, err := btcec.NewPrivateKey()
	require.NoError(w, err)
	opened, err := host.Response[*types.MsgOpenPoolResponse](w.send(operator, &types.MsgOpenPool{
		Operator: w.address(operator), PegId: 1, Y: "1000", Collateral: testapp.Stake(reservations * 500_000)[0], PublicKey: types.FormatPoolKey(key.PubKey()),
	}))
	require.NoError(w, err)
	return opened.PoolId
}

func (w world) config(budget int64) sponsor.Config {
	return sponsor.Config{
		Key: "sponsor", StateFile: filepath.Join(w.TempDir(), "sponsor.json"), Budget: testapp.Stake(budget), PegID: 1, Fee: testpeg.SourceCoins(1),
		GasPrices: sdk.NewDecCoins(sdk.NewDecCoinFromDec(app.NativeDenom, math.LegacyNewDecWithPrec(1, 2))), VisitorLimit: 1000,
	}
}

// served is a sponsor behind an HTTP server.
type served struct {
	*sponsor.Service
	url    string
	client *sponsorship.Client
}

func (w world) serve(config sponsor.Config) served {
	service, err := sponsor.New(w.conn, config)
	require.NoError(w, err)
	server := httptest.NewServer(service)
	w.Cleanup(func() {
		server.Close()
		require.NoError(w, service.Close())
	})
	client, err := sponsorship.NewClient(server.URL)
	require.NoError(w, err)
	return served{service, server.URL, client}
}

// quote returns an offer of 500 DOGE under the sponsor's terms.
func (w world) quote(s served, poolID uint64) guide.Offer {
	p, err := guide.LoadPeg(w.Context(), w.chain.Queries, 1)
	require.NoError(w, err)
	terms, err := sponsorship.ReadTerms(w.Context(), s.client, chainID)
	require.NoError(w, err)
	r, err := terms.Apply(p, guide.Request{Amount: testpeg.SourceCoins(500), PoolID: poolID, Recipient: w.address("visitor")})
	require.NoError(w, err)
	offer, err := p.BestOffer(w.Context(), r, guide.CheckpointCheck{})
	require.NoError(w, err)
	return offer
}

func (w world) reserve(s served, offer guide.Offer) (types.Bridge, error) {
	return sponsorship.Reserve(w.Context(), s.client, w.chain.Queries, offer)
}

// crowd makes many requests at once. It returns the bridges, and checks that every failure has the text.
func (w world) crowd(s served, offer guide.Offer, visitors int, failure string) map[uint64]types.Bridge {
	var mu sync.Mutex
	var wg sync.WaitGroup
	bridges := map[uint64]types.Bridge{}
	for range visitors {
		wg.Go(func() {
			b, err := w.reserve(s, offer)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				assert.ErrorContains(w, err, failure)
				return
			}
			assert.NotContains(w, bridges, b.Id)
			bridges[b.Id] = b
		})
	}
	wg.Wait()
	return bridges
}

func testManyVisitors(w world) {
	const visitors = 120
	s := w.serve(w.config(1e9))
	bridges, blocks := w.crowd(s, w.quote(s, w.openPool("operator", visitors)), visitors, "no failure"), map[int64]bool{}
	require.Len(w, bridges, visitors)
	for _, b := range bridges {
		blocks[b.ChangedAt] = true
		require.EqualValues(w, gift, b.Registration.Reservation.Gift.Amount.Int64())
	}
	require.Less(w, len(blocks), visitors/2, "requests share transactions")
}

func testBudget(w world) {
	const budget = 5*(deposit+gift) + gift/2
	config, before := w.config(budget), w.balance()
	s := w.serve(config)
	offer := w.quote(s, w.openPool("operator", 100))
	require.Len(w, w.crowd(s, offer, 2, "no failure"), 2)
	_, err := sponsor.New(w.conn, config)
	require.ErrorContains(w, err, "another process is using")
	require.NoError(w, s.Close())

	s = w.serve(config)
	require.Len(w, w.crowd(s, offer, 30, "the sponsor is out of budget"), 3)
	require.NoError(w, s.Close())
	require.Empty(w, w.crowd(w.serve(config), offer, 3, "the sponsor is out of budget"))
	spent := before - w.balance()
	require.Greater(w, spent, int64(5*(deposit+gift)), "gas was paid")
	require.LessOrEqual(w, spent, int64(budget))
	require.Equal(w, spent, w.used(config))
}

// used reads what the state file counts against the budget.
func (w world) used(config sponsor.Config) int64 {
	content, err := os.ReadFile(config.StateFile)
	require.NoError(w, err)
	var state struct{ State struct{ Used sdk.Coins } }
	require.NoError(w, json.Unmarshal(content, &state))
	return state.State.Used.AmountOf(app.NativeDenom).Int64()
}

func testSpentPool(w world) {
	s := w.serve(w.config(1e9))
	require.Len(w, w.crowd(s, w.quote(s, w.openPool("operator", 7)), 20, "the terms changed after the quote"), 7)
}

// interceptor runs a function around each broadcast.
type interceptor struct {
	client.CometRPC
	around func(broadcast func())
}

func (n interceptor) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (result *coretypes.ResultBroadcastTx, err error) {
	n.around(func() { result, err = n.CometRPC.BroadcastTxSync(ctx, tx) })
	return result, err
}

func (w world) intercepted(around func(broadcast func())) world {
	w.conn = w.conn.WithClient(interceptor{w.conn.Client, around})
	return w
}

func testFailedTransaction(w world) {
	config, before, pool := w.config(1e9), w.balance(), w.openPool("operator", 1)
	closePool := sync.OnceFunc(func() { w.send("operator", &types.MsgClosePool{Operator: w.address("operator"), PoolId: pool}) })
	// The pool closes after the simulation.
	s := w.intercepted(func(broadcast func()) {
		closePool()
		broadcast()
	}).serve(config)
	_, err := w.reserve(s, w.quote(s, pool))
	require.ErrorContains(w, err, "the terms changed after the quote")
	require.ErrorContains(w, err, "closed")
	require.GreaterOrEqual(w, w.used(config), before-w.balance())
	require.Positive(w, w.used(config), "the gas counts")
	require.Less(w, w.used(config), int64(deposit), "the deposit and the gift do not")
}

func testCrash(w world) {
	config, before := w.config(deposit+gift+gift/2), w.balance()
	var saved []byte
	s := w.intercepted(func(broadcast func()) {
		saved, _ = os.ReadFile(config.StateFile)
		broadcast()
	}).serve(config)
	offer := w.quote(s, w.openPool("operator", 5))
	_, err := w.reserve(s, offer)
	require.NoError(w, err)
	require.NoError(w, s.Close())

	// This is the file that a crash at the moment of the broadcast would have left.
	require.NoError(w, os.WriteFile(config.StateFile, saved, 0o600))
	require.Equal(w, before-w.balance(), w.used(config))
	_, err = w.reserve(w.serve(config), offer)
	require.ErrorContains(w, err, "the sponsor is out of budget")
}

func testReturnedGift(w world) {
	config, before := w.config(2*deposit+gift+gift/2), w.balance()
	s := w.serve(config)
	offer := w.quote(s, w.openPool("operator", 5))
	b, err := w.reserve(s, offer)
	require.NoError(w, err)
	_, err = w.reserve(s, offer)
	require.ErrorContains(w, err, "the sponsor is out of budget")

	w.send("visitor", &types.MsgCompleteCrossing{Crosser: w.address("visitor"), BridgeId: b.Id})
	_, err = w.reserve(s, offer)
	require.NoError(w, err)
	require.Equal(w, before-w.balance()+deposit, w.used(config), "the burned deposit still counts, though the recipient repaid it")
}

func testOwnPools(w world) {
	config := w.config(1e9)
	config.OwnPoolsOnly = true
	s, foreign, own := w.serve(config), w.openPool("operator", 1), w.openPool("sponsor", 2)
	offer := w.quote(s, 0)
	b, err := w.reserve(s, offer)
	require.NoError(w, err)
	require.Equal(w, own, b.PoolID())
	require.True(w, b.Registration.Deposit.IsZero())

	request := sponsorship.RequestFor(offer)
	request.PoolID, request.OrAnother = foreign, false
	_, err = s.client.Reserve(w.Context(), request)
	require.ErrorContains(w, err, "is not among the pools that may be used")
}

func testBadRequests(w world) {
	config, before := w.config(1e9), w.balance()
	config.MaxAmount, config.MinY, config.MaxY = testpeg.SourceCoins(500), "100", "1000"
	s := w.serve(config)
	offer := w.quote(s, w.openPool("operator", 2))
	type request = sponsorship.Request
	for want, edit := range map[string]func(*request){
		"serves peg 1, not 2":       func(r *request) { r.PegID = 2 },
		"takes at most 500 DOGE":    func(r *request) { r.Amount = r.Amount.AddRaw(1) },
		"amount is negative":        func(r *request) { r.Amount = r.Amount.Neg() },
		"must be positive":          func(r *request) { r.MinReceived = math.ZeroInt() },
		"only a y from 100 to 1000": func(r *request) { r.Y = "99" },
		"y: ":                       func(r *request) { r.Y = "" },
		"recipient":                 func(r *request) { r.Recipient = "me" },
		"is the sponsor itself":     func(r *request) { r.Recipient = w.address("sponsor") },
		"is a module account":       func(r *request) { r.Recipient = authtypes.NewModuleAddress(types.ModuleName).String() },
		"refund_address":            func(r *request) { r.RefundAddress = "nowhere" },
		"the sponsor's fee is":      func(r *request) { r.SponsorFee = math.ZeroInt() },
		"the gift is 60000ustake":   func(r *request) { r.Gift = &testapp.Stake(gift + 1)[0] },
		"would deliver only":        func(r *request) { r.MinReceived = r.MinReceived.AddRaw(1) },
		"no such pool":              func(r *request) { r.PoolID = 1 << 40 },
	} {
		r := sponsorship.RequestFor(offer)
		edit(&r)
		_, err := s.client.Reserve(w.Context(), r)
		require.ErrorContains(w, err, want)
	}
	for want, c := range map[string]struct{ kind, body string }{
		"Content-Type must be":   {"text/plain", "{}"},
		"unknown field":          {"application/json", `{"head":""}`},
		"request body too large": {"application/json", fmt.Sprintf(`{"y":"%s"}`, strings.Repeat("1", 5000))},
		"amount is missing":      {"application/json", fmt.Sprintf(`{"recipient":%q}`, offer.Recipient)},
	} {
		response, err := http.Post(s.url, c.kind, strings.NewReader(c.body))
		require.NoError(w, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(w, errors.Join(err, response.Body.Close()))
		require.Equal(w, http.StatusBadRequest, response.StatusCode, want)
		require.Contains(w, string(body), want)
	}
	require.Equal(w, before, w.balance())

	config = w.config(1e9)
	config.VisitorLimit = 1
	require.Len(w, w.crowd(w.serve(config), offer, 2, "limits how often one visitor may reserve"), 1)
}

func testBadSettings(w world) {
	for want, edit := range map[string]func(*sponsor.Config){
		"it needs a budget":    func(c *sponsor.Config) { c.Budget = nil },
		`key "nobody"`:         func(c *sponsor.Config) { c.Key = "nobody" },
		"min_y is above max_y": func(c *sponsor.Config) { c.MinY, c.MaxY = "2", "0.5" },
		"is damaged":           func(c *sponsor.Config) { require.NoError(w, os.WriteFile(c.StateFile, nil, 0o600)) },
		"use another file":     func(c *sponsor.Config) { require.NoError(w, w.serve(*c).Close()); c.Key = "visitor" },
	} {
		config := w.config(1)
		edit(&config)
		_, err := sponsor.New(w.conn, config)
		require.ErrorContains(w, err, want)
	}
}
