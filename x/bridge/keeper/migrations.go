package keeper

import (
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Migrator brings the store of an earlier release up to date.
type Migrator struct{ k *Keeper }

// NewMigrator returns the keeper's migrations.
func NewMigrator(k *Keeper) Migrator { return Migrator{k} }

// Migrate1to2 starts the count of pools, and enters every bridge in the index of changes.
func (m Migrator) Migrate1to2(ctx sdk.Context) error {
	var keys []changeKey
	if err := m.k.bridges.Walk(ctx, nil, func(_ uint64, b types.Bridge) (bool, error) {
		keys = append(keys, keyOfChange(b, b.ChangedAt))
		return false, nil
	}); err != nil {
		return err
	}
	if err := modkit.ImportEach(ctx, keys, m.k.changes.Set); err != nil {
		return err
	}
	return m.k.poolCount.Set(ctx, 0)
}
