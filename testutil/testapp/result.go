package testapp

import (
	"slices"

	errorsmod "cosmossdk.io/errors"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
)

// Result is the outcome of a transaction, or of blocks without one.
type Result struct {
	// Err is why the transaction was refused, or nil.
	Err     error
	GasUsed int64
	Events  []abci.Event
	// Responses holds the response to each message of an accepted transaction.
	Responses []proto.Message
	// BlockEvents are those from the start and end of the transaction's block.
	BlockEvents []abci.Event
}

func newResult(t T, res *abci.ExecTxResult) Result {
	t.Helper()
	result := Result{GasUsed: res.GasUsed, Events: res.Events}
	if res.IsErr() {
		result.Err = errorsmod.ABCIError(res.Codespace, res.Code, res.Log)
		return result
	}
	encoding := app.DefaultEncoding()
	var data sdk.TxMsgData
	require.NoError(t, data.Unmarshal(res.Data))
	for _, packed := range data.MsgResponses {
		response, err := encoding.Registry.Resolve(packed.TypeUrl)
		require.NoError(t, err)
		require.NoError(t, encoding.Codec.Unmarshal(packed.Value, response))
		result.Responses = append(result.Responses, response)
	}
	return result
}

// Response returns the first message response of type R, a pointer type. There must be one.
func Response[R proto.Message](t T, result Result) R {
	t.Helper()
	var none R
	for _, response := range result.Responses {
		if match, ok := response.(R); ok {
			return match
		}
	}
	require.Failf(t, "missing response", "no %T among %d responses", none, len(result.Responses))
	return none
}

// Events returns the typed events of type E, a pointer type: first those in result.Events, then
// those in result.BlockEvents.
func Events[E proto.Message](t T, result Result) []E {
	t.Helper()
	var none E
	var found []E
	for _, event := range slices.Concat(result.Events, result.BlockEvents) {
		if event.Type != proto.MessageName(none) {
			continue
		}
		event.Attributes = slices.DeleteFunc(slices.Clone(event.Attributes), isBlockStep)
		parsed, err := sdk.ParseTypedEvent(event)
		require.NoError(t, err)
		match, ok := parsed.(E)
		require.True(t, ok, "event %s decodes as %T", event.Type, parsed)
		found = append(found, match)
	}
	return found
}

// Event returns the typed event of type E. There must be exactly one.
func Event[E proto.Message](t T, result Result) E {
	t.Helper()
	events := Events[E](t, result)
	require.Len(t, events, 1, "events of type %T", events)
	return events[0]
}

// isBlockStep spots the attribute that the SDK adds to a block's own events. It is not JSON, so the
// SDK's parser of typed events fails on it.
func isBlockStep(attribute abci.EventAttribute) bool {
	return attribute.Key == "mode" && (attribute.Value == "BeginBlock" || attribute.Value == "EndBlock")
}
