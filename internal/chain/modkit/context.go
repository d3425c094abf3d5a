package modkit

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
)

// Emit adds a typed event to the transaction or block.
func Emit(ctx context.Context, event proto.Message) error {
	return sdk.UnwrapSDKContext(ctx).EventManager().EmitTypedEvent(event)
}

// Charge consumes gas for work that is about to be done.
func Charge(ctx context.Context, gas uint64, work string) {
	sdk.UnwrapSDKContext(ctx).GasMeter().ConsumeGas(gas, work)
}
