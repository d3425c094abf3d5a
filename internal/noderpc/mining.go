package noderpc

import (
	"context"
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// maxMiningTries is Dogecoin Core's default, which must be spelt out to reach
// the argument after it.
const maxMiningTries = 1_000_000

// GenerateToAddress mines count regtest blocks that pay address, and returns
// their hashes. AuxPoW blocks need Dogecoin Core 1.14.4, and height 20.
func (c *Client) GenerateToAddress(ctx context.Context, count int, address string, auxPoW bool) ([]chainhash.Hash, error) {
	params := []any{count, address}
	if auxPoW {
		params = append(params, maxMiningTries, 1)
	}
	hashes, err := plainHashes(call[[]hexHash](ctx, c, "generatetoaddress", params...))
	if err == nil && len(hashes) != count {
		err = fmt.Errorf("the node mined %d of %d blocks: it mines only on regtest, and AuxPoW only from height 20", len(hashes), count)
	}
	return hashes, err
}

// Generate has btcd mine count regtest blocks that pay its miningaddr setting,
// and returns their hashes. It has no GenerateToAddress.
func (c *Client) Generate(ctx context.Context, count int) ([]chainhash.Hash, error) {
	return plainHashes(call[[]hexHash](ctx, c, "generate", count))
}

// SubmitBlock hands the node a block. It succeeds if the node has it already,
// or keeps it on a side chain without having checked its transactions.
func (c *Client) SubmitBlock(ctx context.Context, block *nakamoto.Block) error {
	verdict, err := callNullable[string](ctx, c, "submitblock", hex.EncodeToString(block.Bytes()))
	if err != nil || verdict == nil {
		return err
	}
	switch *verdict {
	case "duplicate", "inconclusive", "duplicate-inconclusive":
		return nil
	}
	if strings.HasPrefix(*verdict, "rejected: already have block") { // btcd
		return nil
	}
	return fmt.Errorf("submitblock: %w", &Error{Code: CodeRejected, Message: *verdict})
}

// InvalidateBlock makes the node treat a block and its descendants as invalid.
func (c *Client) InvalidateBlock(ctx context.Context, hash chainhash.Hash) error {
	return c.command(ctx, "invalidateblock", hash.String())
}

// ReconsiderBlock undoes InvalidateBlock.
func (c *Client) ReconsiderBlock(ctx context.Context, hash chainhash.Hash) error {
	return c.command(ctx, "reconsiderblock", hash.String())
}

// SetMockTime stops a regtest node's clock at t. The zero time restarts it.
func (c *Client) SetMockTime(ctx context.Context, t time.Time) error {
	if t.IsZero() {
		return c.command(ctx, "setmocktime", 0)
	}
	return c.command(ctx, "setmocktime", t.Unix())
}
