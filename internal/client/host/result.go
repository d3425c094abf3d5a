package host

import (
	"fmt"

	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
)

// Result is what a transaction did.
type Result struct {
	// Hash is in upper-case hex.
	Hash      string
	Height    int64
	GasWanted int64
	GasUsed   int64
	// Responses holds the response to each message.
	Responses []proto.Message
	Events    []abci.Event
}

// Response returns the first response of type R, a pointer type.
func Response[R proto.Message](result Result) (R, error) {
	for _, response := range result.Responses {
		if match, ok := response.(R); ok {
			return match, nil
		}
	}
	var none R
	return none, fmt.Errorf("transaction %s has no %T", result.Hash, none)
}

// newResult decodes the outcome of a transaction in a block.
func (c *Client) newResult(hash string, height int64, outcome *abci.ExecTxResult) (Result, error) {
	result := Result{Hash: hash, Height: height, GasWanted: outcome.GasWanted, GasUsed: outcome.GasUsed, Events: outcome.Events}
	if outcome.IsErr() {
		return result, newRefusal(outcome.Codespace, outcome.Code, outcome.Log)
	}
	var data sdk.TxMsgData
	if err := data.Unmarshal(outcome.Data); err != nil {
		return result, fmt.Errorf("decode the result of transaction %s: %w", hash, err)
	}
	for _, packed := range data.MsgResponses {
		response, err := c.context.InterfaceRegistry.Resolve(packed.TypeUrl)
		if err == nil {
			err = c.context.Codec.Unmarshal(packed.Value, response)
		}
		if err != nil {
			return result, fmt.Errorf("decode a response of transaction %s: %w", hash, err)
		}
		result.Responses = append(result.Responses, response)
	}
	return result, nil
}
