package rpc

import (
	"context"
	"errors"
	"fmt"
	"math/big"
)

// maxFeeTarget is the most blocks ahead for which Dogecoin Core and btcd estimate a fee.
const maxFeeTarget = 25

// feeRate is base units per 1000 bytes, read from a JSON number of coins. btcd's
// estimates have any number of decimals, and -1 stands for no estimate.
type feeRate int64

func (r *feeRate) UnmarshalJSON(text []byte) error {
	units, err := baseUnits(text)
	if err != nil {
		return err
	}
	rounded, _ := new(big.Int).SetString(units.FloatString(0), 10) // it prints a whole number
	if !rounded.IsInt64() {
		return fmt.Errorf("%.40s is not a fee rate", text)
	}
	*r = feeRate(rounded.Int64())
	return nil
}

// FeeRate returns what to pay to confirm within some blocks, in base units per 1000 virtual bytes.
// That is the node's estimate, or its mempool's minimum if that is higher or there is no estimate.
// By default Dogecoin's miners want ten times that minimum, and nothing caps an estimate, so the
// caller should apply both a floor and a ceiling.
func (c *Client) FeeRate(ctx context.Context, blocks int) (int64, error) {
	if blocks < 1 {
		return 0, fmt.Errorf("a fee target of %d blocks is less than one", blocks)
	}
	floor, err := c.feeFloor(ctx)
	if err != nil {
		return 0, err
	}
	estimate, err := c.feeEstimate(ctx, min(blocks, maxFeeTarget))
	if err != nil {
		return 0, err
	}
	return int64(max(floor, estimate, 0)), nil
}

func (c *Client) feeFloor(ctx context.Context) (feeRate, error) {
	type policy struct{ RelayFee feeRate }
	relay, err := call[policy](ctx, c, "getnetworkinfo")
	if HasCode(err, CodeMethodNotFound) { // btcd
		relay, err = call[policy](ctx, c, "getinfo")
	}
	if err != nil {
		return 0, err
	}
	pool, err := call[struct{ MempoolMinFee feeRate }](ctx, c, "getmempoolinfo")
	return max(relay.RelayFee, pool.MempoolMinFee), err
}

// feeEstimate is zero or less if the node has none. Some nodes say that with an error: Bitcoin Core
// with blocksonly, and btcd until it has seen a few blocks.
func (c *Client) feeEstimate(ctx context.Context, blocks int) (feeRate, error) {
	smart, err := call[struct{ FeeRate feeRate }](ctx, c, "estimatesmartfee", blocks)
	estimate := smart.FeeRate
	if HasCode(err, CodeMethodNotFound) { // btcd has only the older method
		estimate, err = call[feeRate](ctx, c, "estimatefee", blocks)
	}
	if _, declined := errors.AsType[*Error](err); declined {
		return 0, nil
	}
	return estimate, err
}
