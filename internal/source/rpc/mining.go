package rpc

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
)

// maxMiningTries is Dogecoin Core's default. It must be passed in order to pass the argument after
// it.
const maxMiningTries = 1_000_000

// GenerateToAddress mines count regtest blocks that pay address, and returns
// their hashes. AuxPoW blocks need Dogecoin Core 1.14.4, and height 20.
func (c *Client) GenerateToAddress(ctx context.Context, count int, address string, auxPoW bool) ([]chainhash.Hash, error) {
	params := []any{count, address}
	if auxPoW {
		params = append(params, maxMiningTries, 1)
	}
	hashes, err := plainHashes(call[[]hexHash](ctx, c, "generatetoaddress", params...))
	if messageContains(err, "time-too-new") {
		if info, infoErr := c.ChainInfo(ctx); infoErr == nil {
			return nil, &ClockError{info.MedianTime}
		}
	}
	if err == nil && len(hashes) != count {
		err = fmt.Errorf("the node mined %d of %d blocks: it mines only on regtest, and AuxPoW only from height 20", len(hashes), count)
	}
	return hashes, err
}

// Generate has btcd mine count regtest blocks that pay its miningaddr setting,
// and returns their hashes. btcd does not support GenerateToAddress.
func (c *Client) Generate(ctx context.Context, count int) ([]chainhash.Hash, error) {
	return plainHashes(call[[]hexHash](ctx, c, "generate", count))
}
