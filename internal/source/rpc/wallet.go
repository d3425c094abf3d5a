package rpc

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// maxFundings limits how often SendWithMemo funds a payment. It starts again if another payment
// spends the coins that the node chose for it.
const maxFundings = 8

var errInputsTaken = errors.New("another payment took the wallet's coins")

// callWallet runs a method of the node's wallet.
func callWallet[T any](ctx context.Context, c *Client, method string, params ...any) (T, error) {
	result, err := call[T](ctx, c, method, params...)
	return result, c.walletError(err)
}

func (c *Client) walletError(err error) error {
	if HasCode(err, CodeMethodNotFound) || HasCode(err, CodeWalletNotLoaded) {
		return fmt.Errorf("%w at %s: %w", ErrNoWallet, c.node, err)
	}
	return err
}

// NewAddress returns a fresh address of the node's wallet.
func (c *Client) NewAddress(ctx context.Context) (string, error) {
	return callWallet[string](ctx, c, "getnewaddress")
}

// Balance returns what the node's wallet can spend, in koinu.
func (c *Client) Balance(ctx context.Context) (*big.Int, error) {
	number, err := callWallet[json.Number](ctx, c, "getbalance")
	if err != nil {
		return nil, err
	}
	balance, err := nakamoto.ParseAmount(number.String())
	if err != nil {
		return nil, fmt.Errorf("getbalance: %w: %w", ErrBadReply, err)
	}
	return balance, nil
}

// ImportAddress has the node's wallet watch an address, for ListUnspent. It
// sees earlier payments only with rescan, which takes hours on mainnet.
func (c *Client) ImportAddress(ctx context.Context, address string, rescan bool) error {
	return c.walletError(c.command(ctx, "importaddress", address, "", rescan))
}

// WalletOutput is an unspent output that the node's wallet owns or watches.
type WalletOutput struct {
	Output
	Address string
	// Spendable is set if the node holds the key.
	Spendable bool
}

// ListUnspent returns the wallet's outputs with at least minConfirmations, to
// the given addresses or, with none, to any. It leaves out immature coinbases
// and whatever a transaction in the mempool spends.
func (c *Client) ListUnspent(ctx context.Context, minConfirmations int, addresses ...string) ([]WalletOutput, error) {
	listed, err := callWallet[[]struct {
		TxID          hexHash
		Vout          uint32
		Address       string
		ScriptPubKey  hexBytes
		Amount        outputValue
		Confirmations int64
		Spendable     bool
	}](ctx, c, "listunspent", minConfirmations, math.MaxInt32, append([]string{}, addresses...))
	if err != nil {
		return nil, err
	}
	outputs := make([]WalletOutput, len(listed))
	for i, o := range listed {
		point := wire.OutPoint{Hash: chainhash.Hash(o.TxID), Index: o.Vout}
		outputs[i] = WalletOutput{Output{point, int64(o.Amount), o.ScriptPubKey, o.Confirmations}, o.Address, o.Spendable}
	}
	return outputs, nil
}

// SendToAddress pays value koinu from the node's wallet and returns the txid.
func (c *Client) SendToAddress(ctx context.Context, address string, value int64) (chainhash.Hash, error) {
	txid, err := callWallet[hexHash](ctx, c, "sendtoaddress", address, amountArgument(value))
	return chainhash.Hash(txid), err
}

// SendWithMemo pays value koinu from the node's wallet and returns the txid.
// Output 0 is the payment and output 1 an OP_RETURN with the memo.
func (c *Client) SendWithMemo(ctx context.Context, address string, value int64, memo []byte) (chainhash.Hash, error) {
	script, err := c.network.AddressScript(address)
	if err != nil {
		return chainhash.Hash{}, err
	}
	memoScript, err := txscript.NullDataScript(memo)
	if err != nil {
		return chainhash.Hash{}, fmt.Errorf("a memo of %d bytes is over the limit of %d", len(memo), txscript.MaxDataCarrierSize)
	}
	unfunded := &wire.MsgTx{Version: 1, TxOut: []*wire.TxOut{wire.NewTxOut(value, script), wire.NewTxOut(0, memoScript)}}
	for fundings := 1; ; fundings++ {
		txid, err := c.fundAndSend(ctx, unfunded)
		if !errors.Is(err, errInputsTaken) || fundings == maxFundings {
			return txid, err
		}
	}
}

// fundAndSend fails with errInputsTaken only if nothing was sent.
func (c *Client) fundAndSend(ctx context.Context, unfunded *wire.MsgTx) (chainhash.Hash, error) {
	options := map[string]int{"changePosition": len(unfunded.TxOut)}
	funded, err := callWallet[struct{ Hex string }](ctx, c, "fundrawtransaction", transactionArgument(unfunded), options)
	if err != nil {
		return chainhash.Hash{}, err
	}
	sign := "signrawtransaction"
	if c.onBitcoin() {
		sign = "signrawtransactionwithwallet"
	}
	signed, err := call[struct {
		Hex      hexBytes
		Complete bool
		Errors   []struct{ Error string }
	}](ctx, c, sign, funded.Hex)
	if err != nil {
		return chainhash.Hash{}, err
	}
	if !signed.Complete {
		if len(signed.Errors) > 0 && signed.Errors[0].Error == "Input not found or already spent" {
			return chainhash.Hash{}, errInputsTaken
		}
		return chainhash.Hash{}, fmt.Errorf("%s: the node's wallet could not sign: %.300q", sign, signed.Errors)
	}
	txid, err := call[hexHash](ctx, c, "sendrawtransaction", hex.EncodeToString(signed.Hex))
	if IsMissingInputs(err) || IsConflict(err) {
		err = fmt.Errorf("%w: %w", errInputsTaken, err)
	}
	return chainhash.Hash(txid), err
}
