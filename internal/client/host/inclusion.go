package host

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	abci "github.com/cometbft/cometbft/abci/types"
	cmttypes "github.com/cometbft/cometbft/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	grpctypes "github.com/cosmos/cosmos-sdk/types/grpc"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
)

var errCopied = errors.New("a copy of it in another encoding is in a block, and may have run")

func unknownOutcome(hash []byte, cause error) error {
	return fmt.Errorf("%w: %w. Before you send it again, run `wowd query wait-tx %X`, on another node if need be", ErrOutcomeUnknown, cause, hash)
}

// awaitInclusion looks for a transaction in each block that could hold it. The node's transaction index is not
// enough: it lags, so it cannot show that a transaction was dropped.
//
// If the node has refused the transaction though it may have had it already, refused is that error. It is
// returned once it is certain that no copy of the transaction has run.
func (c *Client) awaitInclusion(ctx context.Context, tx cmttypes.Tx, first, last int64, refused error) (Result, error) {
	hash := fmt.Sprintf("%X", tx.Hash())
	unknown := func(err error) (Result, error) {
		return Result{Hash: hash}, unknownOutcome(tx.Hash(), err)
	}
	node, err := c.context.GetNode()
	if err != nil {
		return unknown(err)
	}
	var raw txtypes.TxRaw
	if err := raw.Unmarshal(tx); err != nil || len(raw.Signatures) == 0 {
		return unknown(errors.New("it is not a signed transaction"))
	}
	// Whatever else a copy changes, it must hold the signature.
	isCopy := func(other cmttypes.Tx) bool {
		return bytes.Contains(other, raw.Signatures[0]) && !bytes.Equal(other, tx)
	}
	crowdedOut, copied := false, false
	conclude := func(height int64, outcome *abci.ExecTxResult) (Result, error) {
		result, err := c.newResult(hash, height, outcome)
		if copied && errors.Is(err, sdkerrors.ErrWrongSequence) {
			return unknown(errCopied)
		}
		return result, err
	}
	for height := first; height <= last; height++ {
		if err := c.AwaitHeight(ctx, height); err != nil {
			return unknown(err)
		}
		txs, indexed, err := blockOrResult(ctx, node, tx.Hash(), height)
		if err != nil {
			return unknown(err)
		}
		if indexed != nil {
			return conclude(indexed.Height, &indexed.TxResult)
		}
		copied = copied || slices.ContainsFunc(txs, isCopy)
		index := txs.Index(tx)
		if index < 0 {
			crowdedOut = crowdedOut || len(txs) > 0
			if !copied && refused == nil {
				continue
			}
			used, by, err := c.sequenceUsed(ctx, tx)
			switch {
			case err != nil:
				return unknown(err)
			case used && copied:
				return unknown(errCopied)
			case used:
				last = min(last, by)
			}
			continue
		}
		outcome, err := resultAt(ctx, node, tx.Hash(), height, index)
		if err != nil {
			return Result{Hash: hash, Height: height}, unknownOutcome(tx.Hash(), err)
		}
		return conclude(height, outcome)
	}
	if refused != nil {
		return Result{}, refused
	}
	text := fmt.Sprintf("transaction %s was in no block by height %d", hash, last)
	if crowdedOut {
		return Result{}, refusal{text + ", while others were: it may need a higher gas price", []error{sdkerrors.ErrTxTimeoutHeight, errCrowdedOut}}
	}
	return Result{}, refusal{text, []error{sdkerrors.ErrTxTimeoutHeight}}
}

// sequenceUsed reports whether a block at or below the returned height has used the transaction's sequence
// number.
func (c *Client) sequenceUsed(ctx context.Context, tx cmttypes.Tx) (used bool, by int64, _ error) {
	decoded, err := c.context.TxConfig.TxDecoder()(tx)
	if err != nil {
		return false, 0, err
	}
	signed := decoded.(authsigning.SigVerifiableTx)
	signers, signersErr := signed.GetSigners()
	signatures, err := signed.GetSignaturesV2()
	if err := errors.Join(signersErr, err); err != nil || len(signers) == 0 {
		return false, 0, errors.Join(errors.New("its signer cannot be read"), err)
	}
	var header metadata.MD
	account, err := insist(ctx, func(ctx context.Context) (*authtypes.QueryAccountInfoResponse, error) {
		return c.Auth.AccountInfo(ctx, &authtypes.QueryAccountInfoRequest{Address: sdk.AccAddress(signers[0]).String()}, grpc.Header(&header))
	})
	if err != nil {
		return false, 0, err
	}
	by, err = insist(ctx, c.Height)
	// Behind a load balancer, the height may come from a node that lags the one that gave the account.
	for _, text := range header.Get(grpctypes.GRPCBlockHeightHeader) {
		height, _ := strconv.ParseInt(text, 10, 64) // a bad one counts as zero
		by = max(by, height)
	}
	return account.Info != nil && account.Info.Sequence > signatures[0].Sequence, by, err
}
