package app

import (
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// blockGas returns the gas that a block may use, and whether there is a limit.
func blockGas(ctx sdk.Context) (uint64, bool) {
	limit := ctx.ConsensusParams().Block.GetMaxGas()
	return uint64(limit), limit > 0
}

// limitSimulation limits a simulation to the gas of one block. The SDK would run it to its end, free of charge.
func limitSimulation(ctx sdk.Context) sdk.Context {
	limit, limited := blockGas(ctx)
	if !limited {
		return ctx
	}
	meter := storetypes.NewGasMeter(limit)
	meter.ConsumeGas(ctx.GasMeter().GasConsumed(), "the checks of the transaction")
	return ctx.WithGasMeter(meter)
}

// processProposal rejects a block whose transactions together ask for more than the block's gas limit. The SDK
// would run the whole of the transaction that crosses the limit, which can double a block's work. No honest
// node proposes such a block.
func (app *App) processProposal(ctx sdk.Context, req *abci.RequestProcessProposal) (*abci.ResponseProcessProposal, error) {
	left, limited := blockGas(ctx)
	for _, encoded := range req.Txs {
		tx, _ := app.TxDecode(encoded) // what cannot be decoded never runs
		if asking, runs := tx.(sdk.FeeTx); runs && limited {
			if asking.GetGas() > left {
				ctx.Logger().Error("the proposed block asks for more gas than a block has", "height", req.Height)
				return &abci.ResponseProcessProposal{Status: abci.ResponseProcessProposal_REJECT}, nil
			}
			left -= asking.GetGas()
		}
	}
	return &abci.ResponseProcessProposal{Status: abci.ResponseProcessProposal_ACCEPT}, nil
}
