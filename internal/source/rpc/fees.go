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

// EstimatorWarning returns a warning if the node is a release of Dogecoin Core whose fee estimator does not work. It
// returns "" for any other node, and for one that does not tell its version.
func (c *Client) EstimatorWarning(ctx context.Context) string {
	// The digits are the parts of the version, two each, and then a build number.
	const firstWorking = 1_14_07_00
	if c.onBitcoin() {
		return ""
	}
	node, err := call[struct{ Version int }](ctx, c, "getnetworkinfo")
	if err != nil || node.Version <= 0 || node.Version >= firstWorking {
		return ""
	}
	return fmt.Sprintf("%s runs Dogecoin Core %d.%d.%d, whose fee estimator does not work, so payments may be slow when blocks are full: "+
		"upgrade it to 1.14.7 or later", c.name(ctx), node.Version/1_00_00_00, node.Version/1_00_00%100, node.Version/100%100)
}
