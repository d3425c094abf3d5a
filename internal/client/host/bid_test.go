package host_test

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"cosmossdk.io/math"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/testutil/flood"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// biddingNode notes the gas price of each broadcast, and loses the first few as if they were evicted.
type biddingNode struct {
	client.CometRPC
	lose int
	// seen, if set, is called at each broadcast.
	seen   func()
	prices []float64
}

func (n *biddingNode) BroadcastTxSync(ctx context.Context, raw cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	decoded, err := app.DefaultEncoding().TxConfig.TxDecoder()(raw)
	if err != nil {
		return nil, err
	}
	tx := decoded.(sdk.FeeTx)
	n.prices = append(n.prices, float64(tx.GetFee().AmountOf(app.NativeDenom).Int64())/float64(tx.GetGas()))
	if n.seen != nil {
		n.seen()
	}
	if len(n.prices) <= n.lose {
		return &coretypes.ResultBroadcastTx{}, nil
	}
	return n.CometRPC.BroadcastTxSync(ctx, raw)
}

// TestUrgentSends runs its cases in order against one node, whose senders have no gas price of their own.
func TestUrgentSends(t *testing.T) {
	slow.Test(t)
	const poorFunds = 1_000_000
	home := t.TempDir()
	require.NoError(t, node.InitSolo(home, node.Solo{
		ChainID:  "wow-local",
		Accounts: []node.Account{{Name: payer, Coins: testapp.Stake(1_000_000_000_000)}, {Name: "poor", Coins: testapp.Stake(poorFunds)}},
		Bonded:   math.NewInt(100_000_000), Addresses: freeAddresses, BlockTime: 100 * time.Millisecond,
	}))
	running, err := node.Start(context.Background(), home, node.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, running.Stop()) })
	conn := running.Client()
	bids := func(t *testing.T, key string, lose int, most int64) []float64 {
		watched := &biddingNode{CometRPC: conn.Client, lose: lose}
		sender, err := host.New(conn.WithClient(watched)).Sender(key)
		require.NoError(t, err)
		if most != 0 {
			sender.SetMaxGasPrice(math.LegacyNewDec(most))
		}
		_, err = sender.Send(host.WithUrgency(t.Context()), gift(t, sender))
		require.NoError(t, err)
		require.EqualValues(t, 1, giftsReceived(t, conn))
		return slices.Compact(watched.prices)
	}

	t.Run("with no backlog it pays nothing, even if it is lost", func(t *testing.T) {
		require.Equal(t, []float64{0}, bids(t, payer, 1, 0))
	})

	flood.Start(t, conn, newSender(t, conn), 100_000_000_000, flood.Options{Fee: flood.Gas / 100, Depth: 40})
	t.Run("it doubles the backlog's price, and then rises eightfold to the cap", func(t *testing.T) {
		require.Equal(t, []float64{0.02, 0.16, 1.28, 10.24, host.DefaultMaxGasPrice}, bids(t, payer, 4, 0))
	})
	t.Run("it keeps to its owner's cap", func(t *testing.T) {
		require.Equal(t, []float64{0.02, 0.16, 1.28, 10.24, 11}, bids(t, payer, 4, 11))
	})
	t.Run("it offers no more than it can pay", func(t *testing.T) {
		require.Equal(t, []float64{0.02, 0.16, 1}, bids(t, "poor", 2, 0))
	})
	t.Run("it goes before the next try of a routine send", func(t *testing.T) {
		stuck := make(chan struct{})
		watched := &biddingNode{CometRPC: conn.Client, seen: sync.OnceFunc(func() { close(stuck) })}
		sender := newSender(t, conn.WithClient(watched))
		ctx, cancel := context.WithCancel(t.Context())
		var routine sync.WaitGroup
		for range 3 {
			routine.Go(func() {
				_, err := sender.Send(ctx, gift(t, sender))
				assert.ErrorContains(t, err, context.Canceled.Error())
			})
		}
		<-stuck
		_, err := sender.Send(host.WithUrgency(ctx), gift(t, sender))
		cancel()
		routine.Wait()
		require.NoError(t, err)
		require.Contains(t, watched.prices[:min(3, len(watched.prices))], 0.02)
	})
}
