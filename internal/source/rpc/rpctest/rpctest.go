// Package rpctest has the calls that only tests make, to control a real or embedded regtest node.
package rpctest

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// SubmitBlock hands the node a block. It succeeds if the node has it already,
// or keeps it on a side chain without having checked its transactions.
func SubmitBlock(ctx context.Context, c *rpc.Client, block *nakamoto.Block) error {
	raw, err := c.Call(ctx, "submitblock", hex.EncodeToString(block.Bytes()))
	if err != nil {
		return err
	}
	var verdict *string
	if err := json.Unmarshal(raw, &verdict); err != nil || verdict == nil {
		return err
	}
	switch *verdict {
	case "duplicate", "inconclusive", "duplicate-inconclusive":
		return nil
	}
	if strings.HasPrefix(*verdict, "rejected: already have block") { // btcd
		return nil
	}
	return fmt.Errorf("submitblock: %w", &rpc.Error{Code: rpc.CodeRejected, Message: *verdict})
}

// InvalidateBlock makes the node treat a block and its descendants as invalid.
func InvalidateBlock(ctx context.Context, c *rpc.Client, hash chainhash.Hash) error {
	_, err := c.Call(ctx, "invalidateblock", hash.String())
	return err
}

// ReconsiderBlock undoes InvalidateBlock.
func ReconsiderBlock(ctx context.Context, c *rpc.Client, hash chainhash.Hash) error {
	_, err := c.Call(ctx, "reconsiderblock", hash.String())
	return err
}

// SetMockTime stops a regtest node's clock at t. The zero time restarts it.
func SetMockTime(ctx context.Context, c *rpc.Client, t time.Time) error {
	var seconds int64
	if !t.IsZero() {
		seconds = t.Unix()
	}
	_, err := c.Call(ctx, "setmocktime", seconds)
	return err
}

// InMempool reports whether a transaction is in the node's mempool.
func InMempool(ctx context.Context, c *rpc.Client, txid chainhash.Hash) (bool, error) {
	info, err := c.RawTransaction(ctx, txid)
	if rpc.IsNotFound(err) {
		return false, nil
	}
	return err == nil && info.InMempool(), err
}
