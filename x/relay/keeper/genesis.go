package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// InitGenesis loads a valid genesis state and rebuilds the indexes and timers.
func (k *Keeper) InitGenesis(ctx context.Context, genesis *types.GenesisState) error {
	return errors.Join(
		k.params.Set(ctx, genesis.Params),
		k.clock.Resume(ctx, genesis.HostHeight),
		k.relayCount.Set(ctx, uint64(len(genesis.Relays))),
		k.submissionCount.Set(ctx, genesis.LastSubmissionId),
		modkit.ImportEach(ctx, genesis.Relays, func(ctx context.Context, relay types.Relay) error {
			return k.relays.Set(ctx, relay.Id, relay)
		}),
		modkit.ImportEach(ctx, genesis.History, k.appendCommitment),
		modkit.ImportEach(ctx, genesis.Submissions, k.setPending),
		modkit.ImportEach(ctx, genesis.Deposits, k.importDeposit),
		modkit.ImportEach(ctx, genesis.Evidence, k.setEvidence),
	)
}

func (k *Keeper) importDeposit(ctx context.Context, deposit types.Deposit) error {
	relayer, err := k.vault.Payee("relayer", deposit.Relayer)
	if err != nil {
		return err
	}
	return k.deposits.Set(ctx, collections.Join(deposit.RelayId, relayer), deposit)
}

// ExportGenesis returns the module's state.
func (k *Keeper) ExportGenesis(ctx context.Context) (*types.GenesisState, error) {
	now, err := k.Now(ctx)
	genesis := &types.GenesisState{HostHeight: now.Height}
	return genesis, errors.Join(err,
		modkit.ExportItem(ctx, k.params, &genesis.Params),
		modkit.ExportItem(ctx, collections.Item[uint64](k.submissionCount), &genesis.LastSubmissionId),
		modkit.ExportValues(ctx, k.relays, &genesis.Relays),
		modkit.ExportValues(ctx, k.history, &genesis.History),
		modkit.ExportValues(ctx, k.pending, &genesis.Submissions),
		modkit.ExportValues(ctx, k.deposits, &genesis.Deposits),
		modkit.ExportValues(ctx, k.evidence, &genesis.Evidence),
	)
}
