package keeper

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"cosmossdk.io/collections"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// InitGenesis loads a valid genesis state, rebuilds the indexes and queues, and refuses books that
// do not balance. x/bank, x/relay and x/wowtoken must be loaded first.
func (k *Keeper) InitGenesis(ctx context.Context, genesis *types.GenesisState) error {
	var crossings uint64
	for _, b := range genesis.Bridges {
		crossings = max(crossings, b.QueuePosition)
	}
	if err := errors.Join(
		k.params.Set(ctx, genesis.Params),
		k.pegCount.Set(ctx, uint64(len(genesis.Pegs))),
		k.poolCount.Set(ctx, uint64(len(genesis.Pools))),
		k.bridgeCount.Set(ctx, uint64(len(genesis.Bridges))),
		k.withdrawalCount.Set(ctx, uint64(len(genesis.Withdrawals))),
		k.crossingCount.Set(ctx, crossings),
		k.lastDeadlinePeg.Set(ctx, genesis.LastDeadlinePeg),
		modkit.ImportEach(ctx, genesis.Pegs, k.importPeg),
		modkit.ImportEach(ctx, genesis.Pools, k.importPool),
		modkit.ImportEach(ctx, genesis.Bridges, k.importBridge),
		modkit.ImportEach(ctx, genesis.Withdrawals, k.addWithdrawal),
		modkit.ImportEach(ctx, genesis.Outputs, k.importOutput),
		modkit.ImportEach(ctx, genesis.PartialReports, k.importPartialReport),
		modkit.ImportEach(ctx, genesis.CutsApplied, k.importCutsApplied),
		k.sortPendingWrites(ctx),
	); err != nil {
		return err
	}
	books, err := k.auditBooks(ctx)
	if err == nil && !books.Balanced {
		return fmt.Errorf("the books do not balance: %s", strings.Join(books.Problems, "; "))
	}
	return err
}

// sortPendingWrites makes the SDK's cache sort all the imported keys once. For each narrow iterator the cache
// sorts every unsorted key but keeps only 1,024 of them in order, so without this the audit would take quadratic
// time.
func (k *Keeper) sortPendingWrites(ctx context.Context) error {
	all, err := k.store.OpenKVStore(ctx).Iterator(nil, nil)
	if err != nil {
		return err
	}
	return all.Close()
}

func (k *Keeper) importPeg(ctx context.Context, imported types.Peg) error {
	relay, err := k.relay.Relay(ctx, imported.RelayId)
	if err != nil {
		return err
	}
	if relay.Network != imported.Network {
		return fmt.Errorf("its network is %s, and its relay's is %s", imported.Network, relay.Network)
	}
	return k.addPeg(ctx, imported)
}

func (k *Keeper) importPool(ctx context.Context, imported types.Pool) error {
	p, err := k.loadPeg(ctx, imported.PegId)
	if err != nil {
		return err
	}
	return k.addPool(ctx, p, imported)
}

func (k *Keeper) importBridge(ctx context.Context, imported types.Bridge) error {
	return k.storeBridge(ctx, &bridge{Bridge: imported})
}

func (k *Keeper) importOutput(ctx context.Context, output types.Output) error {
	txid, err := types.ParseTxid(output.Txid)
	if err != nil {
		return err
	}
	return k.saveOutput(ctx, wire.OutPoint{Hash: txid, Index: output.Index}, types.Output{}, output)
}

func (k *Keeper) importPartialReport(ctx context.Context, partial types.PartialReport) error {
	txid, err := types.ParseTxid(partial.Txid)
	if err != nil {
		return err
	}
	return k.partialReports.Set(ctx, collections.Join(partial.PegId, txid[:]), partial)
}

func (k *Keeper) importCutsApplied(ctx context.Context, applied types.CutsApplied) error {
	p, err := k.loadPeg(ctx, applied.PegId)
	if err != nil {
		return err
	}
	standing, err := k.relay.Standing(ctx, p.RelayId)
	if err == nil && applied.Cuts > standing.Cuts {
		return fmt.Errorf("it has applied %d cuts, and its relay has had %d", applied.Cuts, standing.Cuts)
	}
	return errors.Join(err, k.setCutsApplied(ctx, applied))
}

// ExportGenesis returns the module's state.
func (k *Keeper) ExportGenesis(ctx context.Context) (*types.GenesisState, error) {
	genesis := &types.GenesisState{}
	return genesis, errors.Join(
		modkit.ExportItem(ctx, k.params, &genesis.Params),
		modkit.ExportItem(ctx, k.lastDeadlinePeg, &genesis.LastDeadlinePeg),
		modkit.ExportValues(ctx, k.pegs, &genesis.Pegs),
		modkit.ExportValues(ctx, k.pools, &genesis.Pools),
		modkit.ExportValues(ctx, k.bridges, &genesis.Bridges),
		modkit.ExportValues(ctx, k.withdrawals, &genesis.Withdrawals),
		modkit.ExportValues(ctx, k.outputs, &genesis.Outputs),
		modkit.ExportValues(ctx, k.partialReports, &genesis.PartialReports),
		modkit.ExportValues(ctx, k.appliedCuts, &genesis.CutsApplied),
	)
}
