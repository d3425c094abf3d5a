package app

import (
	"fmt"

	storetypes "cosmossdk.io/store/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/x/auth/ante"
	ibcante "github.com/cosmos/ibc-go/v10/modules/core/ante"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
)

// newAnteHandler returns a handler that runs the SDK's checks of a transaction, then checks its encoding, and
// then runs IBC's check for redundant packets.
func (app *App) newAnteHandler() (sdk.AnteHandler, error) {
	sdkHandler, err := ante.NewAnteHandler(ante.HandlerOptions{
		AccountKeeper:   app.AccountKeeper,
		BankKeeper:      app.BankKeeper,
		SignModeHandler: app.encoding.TxConfig.SignModeHandler(),
		SigGasConsumer:  ante.DefaultSigVerificationGasConsumer,
	})
	if err != nil {
		return nil, fmt.Errorf("build the ante handler: %w", err)
	}
	return func(ctx sdk.Context, tx sdk.Tx, simulate bool) (sdk.Context, error) {
		ctx, err := sdkHandler(ctx, tx, simulate)
		if err != nil {
			return ctx, err
		}
		if simulate {
			return limitSimulation(ctx), checkNumbers(ctx.TxBytes())
		}
		if !ctx.IsReCheckTx() {
			err = checkEncoding(ctx.TxBytes(), tx)
		}
		if err == nil && ctx.IsCheckTx() {
			err = app.refuseRedundantRelay(ctx, tx)
		}
		return ctx, err
	}, nil
}

// refuseRedundantRelay keeps a transaction out of the mempool if all its packets have been delivered already,
// so that the loser of a race between IBC relayers pays no fee.
//
// To find that out, IBC runs the messages. We keep only what they write to IBC's own store, which the relayer's
// next transaction needs. If their other writes were kept, a refund that is in no block yet could appear to pay
// a fee.
func (app *App) refuseRedundantRelay(ctx sdk.Context, tx sdk.Tx) error {
	branch := ctx.MultiStore().CacheMultiStore()
	check := sdk.ChainAnteDecorators(ibcante.NewRedundantRelayDecorator(app.IBCKeeper))
	if _, err := check(ctx.WithMultiStore(branch), tx, false); err != nil {
		return err
	}
	branch.GetKVStore(app.StoreKey(ibcexported.StoreKey)).(storetypes.CacheKVStore).Write()
	return nil
}
