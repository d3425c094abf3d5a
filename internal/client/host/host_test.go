package host_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"cosmossdk.io/math"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/hd"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/query"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var freeAddresses = node.Addresses{RPC: "127.0.0.1:0", GRPC: "127.0.0.1:0", REST: "127.0.0.1:0"}

const (
	payer      = "payer"
	manyDenoms = modkit.MaxPageSize + 5
)

// TestClient runs its cases against one node.
func TestClient(t *testing.T) {
	var assorted sdk.Coins
	for i := range manyDenoms {
		assorted = append(assorted, sdk.NewInt64Coin(fmt.Sprintf("coin%04d", i), 1))
	}
	home := t.TempDir()
	require.NoError(t, node.InitSolo(home, node.Solo{
		ChainID:  "wow-local",
		Accounts: []node.Account{{Name: payer, Coins: testapp.Stake(1_000_000_000)}, {Name: "collector", Coins: assorted}},
		Bonded:   math.NewInt(100_000_000), Addresses: freeAddresses, BlockTime: 30 * time.Millisecond,
	}))
	running, err := node.Start(context.Background(), home, node.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, running.Stop()) })

	for name, test := range map[string]func(*testing.T, client.Context){
		"responses and events":          testResponsesAndEvents,
		"errors of transactions":        testTransactionErrors,
		"errors of queries":             testQueryErrors,
		"a shared key":                  testSharedKey,
		"a sequence taken from outside": testSequenceTaken,
		"a faulty broadcast":            testFaultyBroadcast,
		"a copy in another encoding":    testCopy,
		"a forgetful node":              testForgetfulNode,
		"a repeated broadcast":          testRepeatedBroadcast,
		"many users of a key":           testManyUsersOfAKey,
		"an interrupted wait":           testInterruptedWait,
		"a list of more than a page":    testPages,
		"a wait for a block":            testAwaitHeight,
	} {
		t.Run(name, func(t *testing.T) { test(t, running.Client()) })
	}
}

func newSender(t *testing.T, conn client.Context) *host.Sender {
	t.Helper()
	sender, err := host.New(conn).Sender(payer)
	require.NoError(t, err)
	return sender
}

// gift sends 1ustake to an account that only this test uses.
func gift(t *testing.T, from *host.Sender) sdk.Msg {
	return &banktypes.MsgSend{FromAddress: from.Address(), ToAddress: testapp.NewAccount(t.Name()).String(), Amount: testapp.Stake(1)}
}

func giftsReceived(t *testing.T, conn client.Context) int64 {
	t.Helper()
	balance, err := host.New(conn).Balance(t.Context(), testapp.NewAccount(t.Name()).String(), app.NativeDenom)
	require.NoError(t, err)
	return balance.Amount.Int64()
}

func testResponsesAndEvents(t *testing.T, conn client.Context) {
	sender, network := newSender(t, conn), nakamoto.DogecoinRegtest
	result, err := sender.Send(t.Context(), &relaytypes.MsgCreateRelay{
		Creator: sender.Address(), Network: network.Name(), Checkpoint: network.Genesis().Bytes(), Params: relaytypes.DefaultRelayParams(network),
	})
	require.NoError(t, err)
	created, err := host.Response[*relaytypes.MsgCreateRelayResponse](result)
	require.NoError(t, err)
	event := testapp.Event[*relaytypes.EventRelayCreated](t, testapp.Result{Events: result.Events})
	require.Equal(t, created.RelayId, event.RelayId)
	_, err = host.Response[*relaytypes.MsgSubmitResponse](result)
	require.ErrorContains(t, err, "has no *types.MsgSubmitResponse")

	relay, err := host.New(conn).RelayStatus(t.Context(), created.RelayId)
	require.NoError(t, err, "queries see the effects at once")
	require.Equal(t, sender.Address(), relay.Creator)
}

func testTransactionErrors(t *testing.T, conn client.Context) {
	simulating := newSender(t, conn)
	refused := &relaytypes.MsgAddDeposit{Relayer: simulating.Address(), RelayId: 99, Amount: testapp.Stake(1)[0]}
	result, err := simulating.Send(t.Context(), refused)
	require.ErrorIs(t, err, relaytypes.ErrRelayNotFound)
	require.NotErrorIs(t, err, bridgetypes.ErrPegNotFound, "which has the same code")
	require.NotContains(t, fmt.Errorf("deposit: %w", err).Error(), ".go:")
	require.Zero(t, result.Height, "the simulation spares the block")

	withGas, err := host.New(conn).SenderWith(clienttx.Factory{}.
		WithTxConfig(conn.TxConfig).WithKeybase(conn.Keyring).WithChainID(conn.ChainID).WithFromName(payer).WithGas(200_000))
	require.NoError(t, err)
	result, err = withGas.Send(t.Context(), refused)
	require.ErrorIs(t, err, relaytypes.ErrRelayNotFound)
	require.Positive(t, result.Height)

	_, err = host.New(conn).Sender("unfunded")
	require.ErrorIs(t, err, sdkerrors.ErrKeyNotFound)
	_, _, err = conn.Keyring.NewMnemonic("unfunded", keyring.English, sdk.FullFundraiserPath, "", hd.Secp256k1)
	require.NoError(t, err)
	unfunded, err := host.New(conn).Sender("unfunded")
	require.NoError(t, err)
	_, err = unfunded.Send(t.Context(), gift(t, unfunded))
	require.ErrorIs(t, err, sdkerrors.ErrUnknownAddress)
}

func testQueryErrors(t *testing.T, conn client.Context) {
	for transport, conn := range map[string]client.Context{"gRPC": conn, "ABCI": conn.WithGRPCClient(nil)} {
		_, err := host.NewQueries(conn).RelayStatus(t.Context(), 99)
		require.ErrorIs(t, err, relaytypes.ErrRelayNotFound, transport)
		require.NotErrorIs(t, err, bridgetypes.ErrPegNotFound, transport)
		require.NotContains(t, err.Error(), "rpc error", transport)
		_, err = host.NewQueries(conn).Peg(t.Context(), 99)
		require.ErrorIs(t, err, bridgetypes.ErrPegNotFound, transport)
	}
}

// Four goroutines share one Sender, and a second Sender stands for another process with the same key.
func testSharedKey(t *testing.T, conn client.Context) {
	ours, outside := newSender(t, conn), newSender(t, conn)
	var sends sync.WaitGroup
	for _, sender := range []*host.Sender{ours, ours, outside, ours, ours} {
		sends.Go(func() {
			_, err := sender.Send(t.Context(), gift(t, sender))
			assert.NoError(t, err)
		})
	}
	sends.Wait()
	require.EqualValues(t, 5, giftsReceived(t, conn))

	// The other process signs the very same bytes, and gets there first.
	twin := newSender(t, conn.WithClient(&faultyNode{conn.Client, func(ctx context.Context, tx cmttypes.Tx) error {
		_, err := conn.Client.BroadcastTxSync(ctx, tx)
		require.NoError(t, err)
		_, err = conn.Client.BroadcastTxSync(ctx, tx)
		return err
	}}))
	_, err := twin.Send(t.Context(), gift(t, twin))
	require.NoError(t, err)
	require.EqualValues(t, 7, giftsReceived(t, conn))
}

// Another process's transaction runs between the signing and the broadcast of ours.
func testSequenceTaken(t *testing.T, conn client.Context) {
	outside := newSender(t, conn)
	ours := newSender(t, conn.WithClient(overtakenNode{conn.Client, sync.OnceFunc(func() {
		_, err := outside.Send(t.Context(), gift(t, outside), gift(t, outside))
		require.NoError(t, err)
	})}))
	_, err := ours.Send(t.Context(), gift(t, ours))
	require.NoError(t, err)
	require.EqualValues(t, 3, giftsReceived(t, conn))
}

// Amino JSON does not sign the bytes of the body, so a copy with an empty memo written out is as valid.
func testCopy(t *testing.T, conn client.Context) {
	for name, passedOn := range map[string]bool{"the original is dropped": false, "the original is refused": true} {
		t.Run(name, func(t *testing.T) {
			factory := clienttx.Factory{}.WithTxConfig(conn.TxConfig).WithKeybase(conn.Keyring).WithChainID(conn.ChainID).WithFromName(payer)
			sender, err := host.New(conn.WithClient(copyingNode{conn.Client, passedOn})).SenderWith(factory.WithSignMode(signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON))
			require.NoError(t, err)
			_, err = sender.Send(t.Context(), gift(t, sender))
			require.ErrorIs(t, err, host.ErrOutcomeUnknown)
			require.EqualValues(t, 1, giftsReceived(t, conn))
		})
	}
}

// copyingNode broadcasts a copy of each transaction first.
type copyingNode struct {
	client.CometRPC
	passedOn bool
}

func (n copyingNode) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	var raw txtypes.TxRaw
	if err := raw.Unmarshal(tx); err != nil {
		return nil, err
	}
	raw.BodyBytes = slices.Concat([]byte{0x12, 0}, raw.BodyBytes)
	res, err := n.CometRPC.BroadcastTxSync(ctx, app.DefaultEncoding().Codec.MustMarshal(&raw))
	if err != nil || !n.passedOn {
		return res, err
	}
	return n.CometRPC.BroadcastTxSync(ctx, tx)
}

type overtakenNode struct {
	client.CometRPC
	first func()
}

func (n overtakenNode) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	n.first()
	return n.CometRPC.BroadcastTxSync(ctx, tx)
}

// faultyNode hands the first broadcast to fault.
type faultyNode struct {
	client.CometRPC
	fault func(ctx context.Context, tx cmttypes.Tx) error
}

func (n *faultyNode) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	fault := n.fault
	n.fault = nil
	if fault != nil {
		return &coretypes.ResultBroadcastTx{}, fault(ctx, tx)
	}
	return n.CometRPC.BroadcastTxSync(ctx, tx)
}

func testFaultyBroadcast(t *testing.T, conn client.Context) {
	for name, fault := range map[string]func(context.Context, cmttypes.Tx) error{
		"dropped":      func(context.Context, cmttypes.Tx) error { return nil },
		"full mempool": func(context.Context, cmttypes.Tx) error { return errors.New("mempool is full") },
		"reply lost": func(ctx context.Context, tx cmttypes.Tx) error {
			_, err := conn.Client.BroadcastTxSync(ctx, tx)
			return errors.Join(err, errors.New("connection reset"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			sender := newSender(t, conn.WithClient(&faultyNode{conn.Client, fault}))
			_, err := sender.Send(t.Context(), gift(t, sender))
			require.NoError(t, err)
			require.EqualValues(t, 1, giftsReceived(t, conn))
		})
	}
}

func testInterruptedWait(t *testing.T, conn client.Context) {
	ctx, cancel := context.WithCancel(t.Context())
	sender := newSender(t, conn.WithClient(&faultyNode{conn.Client, func(context.Context, cmttypes.Tx) error { cancel(); return nil }}))
	result, err := sender.Send(ctx, gift(t, sender))
	require.ErrorIs(t, err, host.ErrOutcomeUnknown)
	require.Len(t, result.Hash, 64)
	require.ErrorContains(t, err, result.Hash)
}

func testPages(t *testing.T, conn client.Context) {
	collector, err := host.New(conn).Sender("collector")
	require.NoError(t, err)
	coins, err := host.All(func(page *query.PageRequest) (*banktypes.QueryAllBalancesResponse, error) {
		return host.NewQueries(conn).Bank.AllBalances(t.Context(), &banktypes.QueryAllBalancesRequest{Address: collector.Address(), Pagination: page})
	}, func(page *banktypes.QueryAllBalancesResponse) []sdk.Coin { return page.Balances })
	require.NoError(t, err)
	require.Len(t, coins, manyDenoms)
}

func testAwaitHeight(t *testing.T, conn client.Context) {
	chain := host.New(conn)
	require.NoError(t, chain.CheckSynced(t.Context()))
	before, err := chain.Height(t.Context())
	require.NoError(t, err)
	require.NoError(t, chain.AwaitHeight(t.Context(), before+2))
	after, err := chain.Height(t.Context())
	require.NoError(t, err)
	require.GreaterOrEqual(t, after, before+2)
}
