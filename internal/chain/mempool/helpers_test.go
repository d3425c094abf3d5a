package mempool_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

const (
	// A mempool of smallPool transactions has room for openTxs at any price, and parts of partTxs.
	smallPool, openTxs, partTxs = 100, 36, 4

	sendGas = 200_000
	third   = app.BlockGasLimit / 3
	funds   = 1_000_000_000_000
)

// node is a chain behind CometBFT's mempool.
type node struct {
	*testapp.Chain
	pool *cometMempool
	t    *testing.T
	// unused are funded accounts.
	unused []testapp.Account
}

func newNode(t *testing.T, accounts int, opts ...testapp.Option) *node {
	t.Parallel()
	n := &node{t: t, Chain: testapp.New(t, append([]testapp.Option{testapp.WithNode(app.Options{MempoolTxs: smallPool})}, opts...)...)}
	n.Write(func(ctx sdk.Context) {
		for i := range accounts {
			n.unused = append(n.unused, testapp.NewAccount(fmt.Sprint("sender ", i)))
			require.NoError(t, n.App.BankKeeper.SendCoins(ctx, n.Accounts[0].Address, n.unused[i].Address, testapp.Stake(funds)))
		}
	})
	n.pool = newCometMempool(t, n.Chain, app.Options{MempoolTxs: smallPool})
	return n
}

func (n *node) account() (next testapp.Account) {
	next, n.unused = n.unused[0], n.unused[1:]
	return next
}

func send(from testapp.Account, gas uint64, fee int64) testapp.Tx {
	return testapp.Tx{Signer: from, Gas: gas, Fee: testapp.Stake(fee), Msgs: []sdk.Msg{banktypes.NewMsgSend(from.Address, from.Address, testapp.Stake(1))}}
}

// bulky returns a transaction of about that size, which asks for little more than the gas of its bytes.
func bulky(from testapp.Account, bytes int, price int64) testapp.Tx {
	const each = 50_000
	gas := int64(10*bytes + sendGas)
	tx := send(from, uint64(gas), gas*price)
	tx.Msgs = slices.Repeat([]sdk.Msg{&banktypes.MsgSend{FromAddress: from.String(), ToAddress: strings.Repeat("x", each-100)}}, bytes/each)
	return tx
}

func with(tx testapp.Tx, edit func(client.TxBuilder)) testapp.Tx {
	tx.Edit = edit
	return tx
}

// offer signs transactions, each signer's in sequence from its last in a block, and the mempool must take them.
func (n *node) offer(txs ...testapp.Tx) [][]byte {
	n.t.Helper()
	encoded := n.EncodeBlock(txs...)
	for i, raw := range encoded {
		require.NoError(n.t, n.pool.Offer(raw), "transaction %d", i)
	}
	return encoded
}

// fillOpenRoom queues one account's transactions, each of a whole block, for nothing.
func (n *node) fillOpenRoom() {
	n.offer(slices.Repeat([]testapp.Tx{send(n.account(), app.BlockGasLimit, 0)}, openTxs-n.pool.Size())...)
}

func (n *node) mine() [][]byte {
	txs, _ := n.pool.Mine()
	return txs
}

// cosigned returns a transaction of two signers, with the given sequences.
func (n *node) cosigned(gas uint64, fee int64, signers [2]testapp.Account, sequences [2]uint64) []byte {
	config := app.DefaultEncoding().TxConfig
	builder := config.NewTxBuilder()
	require.NoError(n.t, builder.SetMsgs(send(signers[0], 0, 0).Msgs[0], send(signers[1], 0, 0).Msgs[0]))
	builder.SetGasLimit(gas)
	builder.SetFeeAmount(testapp.Stake(fee))
	const mode = signing.SignMode_SIGN_MODE_DIRECT
	signatures := make([]signing.SignatureV2, len(signers))
	for i, signer := range signers {
		signatures[i] = signing.SignatureV2{PubKey: signer.Key.PubKey(), Sequence: sequences[i], Data: &signing.SingleSignatureData{SignMode: mode}}
	}
	require.NoError(n.t, builder.SetSignatures(signatures...))
	for i, signer := range signers {
		data := authsigning.SignerData{ChainID: testapp.ChainID, AccountNumber: n.App.AccountKeeper.GetAccount(n.Context(), signer.Address).GetAccountNumber()}
		var err error
		signatures[i], err = clienttx.SignWithPrivKey(n.t.Context(), mode, data, builder, signer.Key, config, sequences[i])
		require.NoError(n.t, err)
	}
	require.NoError(n.t, builder.SetSignatures(signatures...))
	raw, err := config.TxEncoder()(builder.GetTx())
	require.NoError(n.t, err)
	return raw
}

// requireSame compares lists of transactions without printing their bytes.
func requireSame(t *testing.T, want, got [][]byte) {
	t.Helper()
	places := make([]int, len(got))
	for i, tx := range got {
		places[i] = slices.IndexFunc(want, func(wanted []byte) bool { return slices.Equal(wanted, tx) })
	}
	require.True(t, slices.EqualFunc(want, got, slices.Equal), "of the %d wanted, in order, the block has %v", len(want), places)
}

func holds(txs [][]byte, tx []byte) bool {
	return slices.ContainsFunc(txs, func(other []byte) bool { return slices.Equal(other, tx) })
}
