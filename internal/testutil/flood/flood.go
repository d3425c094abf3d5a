// Package flood keeps the blocks of a test's own node full of fillers, which are transactions that do nothing.
package flood

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

const (
	// PerBlock is how many fillers fill a block. Each is from another account, so all are sure to pay.
	PerBlock = 6
	// Gas is what a filler asks for.
	Gas = app.BlockGasLimit / PerBlock

	pause = 20 * time.Millisecond
)

// Options describe a flood.
type Options struct {
	// Fee is what each filler pays, in ustake.
	Fee int64
	// Depth is how many blocks' worth of fillers wait in the mempool, if it takes that many.
	Depth uint64
}

// Flood is a flood under way.
type Flood struct {
	// Stop sends no more fillers. It is also called when the test ends.
	Stop func()

	t       *testing.T
	conn    client.Context
	chain   *host.Client
	chainID string
	depth   uint64
	fee     atomic.Int64
}

type filler struct {
	testapp.Account
	number, next uint64
}

// Start creates the fillers' accounts, sends funds ustake to each, and returns once their fillers wait in the
// mempool.
func Start(t *testing.T, conn client.Context, funder *host.Sender, funds int64, opts Options) *Flood {
	t.Helper()
	f := &Flood{t: t, conn: conn, chain: host.New(conn), depth: opts.Depth}
	f.SetFee(opts.Fee)
	var err error
	f.chainID, err = f.chain.ChainID(t.Context())
	require.NoError(t, err)
	fillers, gifts := make([]*filler, PerBlock), make([]sdk.Msg, PerBlock)
	for i := range fillers {
		fillers[i] = &filler{Account: testapp.NewAccount(fmt.Sprint(t.Name(), " filler ", i))}
		gifts[i] = &banktypes.MsgSend{FromAddress: funder.Address(), ToAddress: fillers[i].String(), Amount: testapp.Stake(funds)}
	}
	_, err = funder.Send(t.Context(), gifts...)
	require.NoError(t, err)
	require.NoError(t, f.topUp(t.Context(), fillers))

	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		for ctx.Err() == nil {
			// The node may be down for a while. FullBlocks shows what came of the flood.
			height, _ := f.chain.Height(ctx)
			if f.topUp(ctx, fillers) != nil || f.chain.AwaitHeight(ctx, height+1) != nil {
				time.Sleep(pause)
			}
		}
	})
	f.Stop = func() { cancel(); running.Wait() }
	t.Cleanup(f.Stop)
	return f
}

// SetFee changes the fee of the fillers that are sent from now on.
func (f *Flood) SetFee(ustake int64) { f.fee.Store(ustake) }

var expectedSequence = regexp.MustCompile(`sequence mismatch, expected (\d+)`)

// topUp sends the accounts' fillers in turn, until all are at their depth or the mempool refuses one.
func (f *Flood) topUp(ctx context.Context, fillers []*filler) error {
	ends := make([]uint64, len(fillers))
	for i, from := range fillers {
		account, err := f.chain.Auth.AccountInfo(ctx, &authtypes.QueryAccountInfoRequest{Address: from.String()})
		if err != nil {
			return err
		}
		from.number, from.next, ends[i] = account.Info.AccountNumber, max(from.next, account.Info.Sequence), account.Info.Sequence+f.depth
	}
	for range f.depth {
		for i, from := range fillers {
			if from.next >= ends[i] {
				continue
			}
			send := banktypes.NewMsgSend(from.Address, from.Address, testapp.Stake(1))
			tx := testapp.Tx{Signer: from.Account, Msgs: []sdk.Msg{send}, Gas: Gas, Fee: testapp.Stake(f.fee.Load())}
			res, err := f.conn.Client.BroadcastTxSync(ctx, tx.Sign(f.t, f.chainID, from.number, from.next))
			if err != nil {
				from.next = 0 // the refusal of the next filler gives the expected sequence number
				return err
			}
			if res.Code == 0 {
				from.next++
			} else if evicted := expectedSequence.FindStringSubmatch(res.Log); evicted != nil {
				from.next, _ = strconv.ParseUint(evicted[1], 10, 64) // the pattern has only digits
			} else {
				return nil
			}
		}
	}
	return nil
}

// FullBlocks counts the blocks from one height to another that have no room for one more filler.
func (f *Flood) FullBlocks(first, last int64) (full int64) {
	f.t.Helper()
	for height := first; height <= last; height++ {
		results, err := f.conn.Client.BlockResults(f.t.Context(), &height)
		require.NoError(f.t, err)
		left := int64(app.BlockGasLimit)
		for _, result := range results.TxsResults {
			left -= result.GasWanted
		}
		if left < Gas {
			full++
		}
	}
	return full
}
