package keeper

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Migrator brings the store of an earlier release up to date.
type Migrator struct{ k *Keeper }

// NewMigrator returns the keeper's migrations.
func NewMigrator(k *Keeper) Migrator { return Migrator{k} }

// Migrate1to2 enters every open offer in the index by price.
func (m Migrator) Migrate1to2(ctx sdk.Context) error {
	var offers []types.Offer
	if err := modkit.ExportValues(ctx, m.k.offers, &offers); err != nil {
		return err
	}
	return modkit.ImportEach(ctx, offers, func(ctx context.Context, offer types.Offer) error {
		return m.k.byPrice.update(ctx, types.Offer{}, offer)
	})
}
