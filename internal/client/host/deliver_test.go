package host_test

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"cosmossdk.io/math"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/mempool"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// racedNode has a cheat who refills the mempool in the time that a sender takes to simulate and sign.
type racedNode struct {
	client.CometRPC
	refill func()
	last   cmttypes.Tx
	// refused counts the transactions that found the mempool full, and admitted those of them that got in later.
	refused, admitted int
}

func (n *racedNode) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	again := bytes.Equal(tx, n.last)
	n.last = tx
	if !again {
		n.refill()
	}
	res, err := n.CometRPC.BroadcastTxSync(ctx, tx)
	switch {
	case err != nil:
	case res.Code == sdkerrors.ErrMempoolIsFull.ABCICode() && !again:
		n.refused++
	case res.Code == 0 && again:
		n.admitted++
	}
	return res, err
}

func TestAnUrgentSendEntersAFullMempoolRightAfterTheNextBlock(t *testing.T) {
	const chainID = "wow-local"
	home := t.TempDir()
	require.NoError(t, node.InitSolo(home, node.Solo{
		ChainID:  chainID,
		Accounts: []node.Account{{Name: payer, Coins: testapp.Stake(1_000_000_000_000)}},
		Bonded:   math.NewInt(100_000_000), Addresses: freeAddresses, BlockTime: 200 * time.Millisecond,
	}))
	// With room for three transactions, the third must pay more than a sender's cap.
	path := filepath.Join(home, "config", "config.toml")
	settings, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, bytes.Replace(settings, []byte("\nsize = 5000\n"), []byte("\nsize = 3\n"), 1), 0o600))
	running, err := node.Start(context.Background(), home, node.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, running.Stop()) })
	conn := running.Client()

	fillers, funder := []testapp.Account{testapp.NewAccount("first filler"), testapp.NewAccount("second filler")}, newSender(t, conn)
	for _, filler := range fillers {
		_, err := funder.Send(t.Context(), &banktypes.MsgSend{FromAddress: funder.Address(), ToAddress: filler.String(), Amount: testapp.Stake(1_000_000_000)})
		require.NoError(t, err)
	}
	raced := &racedNode{CometRPC: conn.Client, refill: func() {
		for _, filler := range fillers {
			account, err := host.New(conn).Auth.AccountInfo(t.Context(), &authtypes.QueryAccountInfoRequest{Address: filler.String()})
			require.NoError(t, err)
			tx := testapp.Tx{
				Signer: filler, Gas: mempool.ReserveMinGas, Fee: testapp.Stake(mempool.ReserveMinGas),
				Msgs: []sdk.Msg{banktypes.NewMsgSend(filler.Address, filler.Address, testapp.Stake(1))},
			}
			// The node refuses a filler that is still waiting.
			_, _ = conn.Client.BroadcastTxSync(t.Context(), tx.Sign(t, chainID, account.Info.AccountNumber, account.Info.Sequence))
		}
	}}

	// A block may come between a refill and the send, which then shows nothing.
	sender := newSender(t, conn.WithClient(raced))
	for sends := 0; sends < 10 && raced.admitted == 0; sends++ {
		_, err := sender.Send(host.WithUrgency(t.Context()), gift(t, sender))
		require.NoError(t, err)
	}
	require.NotZero(t, raced.refused)
	require.NotZero(t, raced.admitted)
}
