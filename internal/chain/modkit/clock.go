package modkit

import (
	"context"

	"cosmossdk.io/collections"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/x/hostclock"
)

// Clock reads the host's time and block count. The count carries on when a chain restarts from an export at
// another height, so stored readings need no rewriting.
type Clock struct{ offset collections.Item[int64] }

// NewClock keeps a clock under the prefix.
func NewClock(schema *collections.SchemaBuilder, prefix collections.Prefix) Clock {
	return Clock{offset: collections.NewItem(schema, prefix, "clock_offset", collections.Int64Value)}
}

// Now returns the reading of the current block.
func (c Clock) Now(ctx context.Context) (hostclock.Time, error) {
	offset, err := c.offset.Get(ctx)
	block := sdk.UnwrapSDKContext(ctx)
	return hostclock.Time{Time: block.BlockTime(), Height: block.BlockHeight() + offset}, err
}

// Resume is called at genesis. It makes the chain's first block read one more than the exported height.
func (c Clock) Resume(ctx context.Context, exported int64) error {
	// The SDK runs genesis at the initial height, or at 0 if that is 1.
	firstBlock := max(sdk.UnwrapSDKContext(ctx).BlockHeight(), 1)
	return c.offset.Set(ctx, exported+1-firstBlock)
}
