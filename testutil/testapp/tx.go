package testapp

import (
	"cmp"
	"context"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
)

// Tx is a transaction yet to be signed.
type Tx struct {
	Signer Account
	Msgs   []sdk.Msg

	// Gas is the gas limit, by default that of a whole block.
	Gas uint64
	// Fee is by default nothing.
	Fee sdk.Coins
	// SignMode is by default direct.
	SignMode signing.SignMode
	// Edit, if set, changes any other part of the transaction, such as its timeout.
	Edit func(client.TxBuilder)
}

// NewTx returns a transaction with the default gas limit, fee and sign mode.
func NewTx(signer Account, msgs ...sdk.Msg) Tx { return Tx{Signer: signer, Msgs: msgs} }

// Deliver signs msgs as one transaction and commits it in a block of its own. If the chain refuses
// it, the error holds the log and matches the registered error under errors.Is.
func (c *Chain) Deliver(signer Account, msgs ...sdk.Msg) (Result, error) {
	c.t.Helper()
	result := c.DeliverBlock(NewTx(signer, msgs...))[0]
	return result, result.Err
}

// MustDeliver is Deliver, and fails the test if the chain refuses the transaction.
func (c *Chain) MustDeliver(signer Account, msgs ...sdk.Msg) Result {
	c.t.Helper()
	result, err := c.Deliver(signer, msgs...)
	require.NoError(c.t, err)
	return result
}

// DeliverBlock commits txs in one block and returns a result for each. A signer's transactions get
// consecutive sequence numbers, so one that is refused before its messages run (by ValidateBasic,
// say) spoils that signer's later ones, as on a real chain.
func (c *Chain) DeliverBlock(txs ...Tx) []Result {
	c.t.Helper()
	block := c.Commit(c.EncodeBlock(txs...))
	results := make([]Result, len(txs))
	for i, res := range block.TxResults {
		results[i] = newResult(c.t, res)
		results[i].BlockEvents = block.Events
	}
	return results
}

// EncodeBlock signs txs as DeliverBlock would, without committing them.
func (c *Chain) EncodeBlock(txs ...Tx) [][]byte {
	c.t.Helper()
	encoded := make([][]byte, len(txs))
	earlier := map[string]uint64{}
	for i, tx := range txs {
		encoded[i] = c.sign(tx, earlier[tx.Signer.String()])
		earlier[tx.Signer.String()]++
	}
	return encoded
}

// Commit runs and commits a block of signed transactions, as a validator does.
func (c *Chain) Commit(encoded [][]byte) *abci.ResponseFinalizeBlock {
	c.t.Helper()
	return c.CommitAfter(c.interval, encoded)
}

// CommitAfter is Commit for a block that comes dt after the last.
func (c *Chain) CommitAfter(dt time.Duration, encoded [][]byte) *abci.ResponseFinalizeBlock {
	c.t.Helper()
	return c.commit(c.last.next(dt, encoded), encoded)
}

// Encode signs tx as its signer's next, for a test that calls the app itself.
func (c *Chain) Encode(tx Tx) []byte {
	c.t.Helper()
	return c.sign(tx, 0)
}

// EncodeAfter is Encode for a signer who has that many transactions waiting in a mempool.
func (c *Chain) EncodeAfter(waiting uint64, tx Tx) []byte {
	c.t.Helper()
	return c.sign(tx, waiting)
}

// sign encodes tx as the signer's next transaction after that many earlier ones in the same block.
func (c *Chain) sign(tx Tx, earlier uint64) []byte {
	c.t.Helper()
	var number, sequence uint64
	if account := c.App.AccountKeeper.GetAccount(c.Context(), tx.Signer.Address); account != nil {
		number, sequence = account.GetAccountNumber(), account.GetSequence()
	}
	return tx.Sign(c.t, c.App.ChainID(), number, sequence+earlier)
}

// Sign encodes tx for any chain.
func (tx Tx) Sign(t T, chainID string, accountNumber, sequence uint64) []byte {
	t.Helper()
	signer := authsigning.SignerData{
		ChainID:       chainID,
		Address:       tx.Signer.String(),
		PubKey:        tx.Signer.Key.PubKey(),
		AccountNumber: accountNumber,
		Sequence:      sequence,
	}
	config := app.DefaultEncoding().TxConfig
	builder := config.NewTxBuilder()
	require.NoError(t, builder.SetMsgs(tx.Msgs...))
	builder.SetGasLimit(cmp.Or(tx.Gas, app.BlockGasLimit))
	builder.SetFeeAmount(tx.Fee)
	if tx.Edit != nil {
		tx.Edit(builder)
	}

	// The signed bytes name the signer, so it goes in first with a blank signature.
	mode := cmp.Or(tx.SignMode, signing.SignMode_SIGN_MODE_DIRECT)
	require.NoError(t, builder.SetSignatures(signing.SignatureV2{
		PubKey:   signer.PubKey,
		Sequence: signer.Sequence,
		Data:     &signing.SingleSignatureData{SignMode: mode},
	}))
	signature, err := clienttx.SignWithPrivKey(context.Background(), mode, signer, builder, tx.Signer.Key, config, signer.Sequence)
	require.NoError(t, err)
	require.NoError(t, builder.SetSignatures(signature))

	encoded, err := config.TxEncoder()(builder.GetTx())
	require.NoError(t, err)
	return encoded
}
