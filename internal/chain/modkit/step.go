package modkit

import (
	"context"
	"fmt"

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

// Try runs one end-of-block step and reports whether it succeeded. A step that fails or panics is
// undone and logged, so that one bad item cannot halt the chain.
func Try(ctx context.Context, what string, step func(context.Context) error) (succeeded bool) {
	block := sdk.UnwrapSDKContext(ctx)
	scratch, keep := block.CacheContext()
	err := func() (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("panic: %v", cause)
			}
		}()
		return step(scratch)
	}()
	if err != nil {
		block.Logger().Error("an end-of-block step failed", "step", what, "err", err)
		return false
	}
	keep()
	return true
}
