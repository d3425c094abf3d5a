package modkit

import (
	"context"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
)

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
