package rpc

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
)

// Output is an unspent transaction output.
type Output struct {
	OutPoint wire.OutPoint
	Value    int64
	Script   []byte
	// Confirmations is zero for an output of a transaction in the mempool.
	Confirmations int64
}

// UnspentOutput looks an output up, and reports false if it is spent, is an
// OP_RETURN or never existed. With withMempool, unconfirmed transactions count,
// both as creators and as spenders.
func (c *Client) UnspentOutput(ctx context.Context, point wire.OutPoint, withMempool bool) (Output, bool, error) {
	// btcd's gettxout overlooks spenders in the mempool. They are asked for
	// first, so that one mined between the two requests shows in the second.
	if withMempool && c.onBitcoin() {
		if spent, err := c.spentInMempool(ctx, point); err != nil || spent {
			return Output{}, false, err
		}
	}
	found, err := callNullable[struct {
		Value         outputValue
		ScriptPubKey  struct{ Hex hexBytes }
		Confirmations int64
	}](ctx, c, "gettxout", point.Hash.String(), point.Index, withMempool)
	if IsNotFound(err) { // btcd, for an index past the outputs of an unconfirmed transaction
		return Output{}, false, nil
	}
	if err != nil || found == nil {
		return Output{}, false, err
	}
	script := found.ScriptPubKey.Hex
	if len(script) > 0 && script[0] == txscript.OP_RETURN { // only some nodes list these, until they confirm
		return Output{}, false, nil
	}
	return Output{point, int64(found.Value), script, found.Confirmations}, true, nil
}

func (c *Client) spentInMempool(ctx context.Context, point wire.OutPoint) (bool, error) {
	outputs := []map[string]any{{"txid": point.Hash.String(), "vout": point.Index}}
	spenders, err := call[[]struct{ SpendingTxID string }](ctx, c, "gettxspendingprevout", outputs)
	switch {
	case HasCode(err, CodeMethodNotFound):
		return false, fmt.Errorf("%s is too old: use btcd 0.24.2 or Bitcoin Core 24, or later: %w", c.name(ctx), err)
	case err != nil:
		return false, err
	case len(spenders) != 1:
		return false, fmt.Errorf("gettxspendingprevout: %w: %d answers for one output", ErrBadReply, len(spenders))
	}
	return spenders[0].SpendingTxID != "", nil
}
