package keeper

import (
	"context"
	"errors"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// InitGenesis loads a valid genesis state.
func (k *Keeper) InitGenesis(ctx context.Context, genesis *types.GenesisState) error {
	for _, token := range genesis.Tokens {
		if err := k.tokens.Set(ctx, tokenKey(token), token); err != nil {
			return err
		}
	}
	return errors.Join(k.offerCount.Set(ctx, uint64(len(genesis.Offers))), modkit.ImportEach(ctx, genesis.Offers, k.addOffer))
}

// ExportGenesis returns the module's state.
func (k *Keeper) ExportGenesis(ctx context.Context) (*types.GenesisState, error) {
	genesis := &types.GenesisState{}
	return genesis, errors.Join(modkit.ExportValues(ctx, k.tokens, &genesis.Tokens), modkit.ExportValues(ctx, k.offers, &genesis.Offers))
}
