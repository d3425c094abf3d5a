package app

import (
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/x/auth/ante"
	ibcante "github.com/cosmos/ibc-go/v10/modules/core/ante"
)

// newAnteHandler returns the SDK's checks of a transaction, followed by IBC's. That keeps a
// transaction out of the mempool if all its packets are delivered already, so the loser of a race
// between IBC relayers pays no fee.
func (app *App) newAnteHandler() (sdk.AnteHandler, error) {
	stock, err := ante.NewAnteHandler(ante.HandlerOptions{
		AccountKeeper:   app.AccountKeeper,
		BankKeeper:      app.BankKeeper,
		SignModeHandler: app.encoding.TxConfig.SignModeHandler(),
		SigGasConsumer:  ante.DefaultSigVerificationGasConsumer,
	})
	if err != nil {
		return nil, fmt.Errorf("build the ante handler: %w", err)
	}
	refuseRedundant := sdk.ChainAnteDecorators(ibcante.NewRedundantRelayDecorator(app.IBCKeeper))

	return func(ctx sdk.Context, tx sdk.Tx, simulate bool) (sdk.Context, error) {
		ctx, err := stock(ctx, tx, simulate)
		if err != nil {
			return ctx, err
		}
		if simulate {
			ctx = limitSimulation(ctx)
		}
		return refuseRedundant(ctx, tx, simulate)
	}, nil
}
