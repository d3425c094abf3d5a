package app

import (
	"fmt"
	"strconv"

	errorsmod "cosmossdk.io/errors"
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
	"github.com/cosmos/gogoproto/proto"
)

// A dry run tries a transaction on committed state, so no block waits for it. The SDK can try one only on
// the stores that blocks write, so its steps are repeated here, and a test compares the two.

// simulate runs a transaction on the last committed state, without checking signatures, and keeps nothing.
// The signers' sequences count their transactions in the mempool.
func (app *App) simulate(txBytes []byte) (sdk.GasInfo, *sdk.Result, error) {
	return app.dryRun(txBytes, app.AnteHandler(), true)
}

// DryCheckTx makes the SDK's and IBC's checks of a transaction on the state that a simulation sees. Unlike
// CheckTx, it changes nothing, makes no block wait, and does not ask whether the mempool has room.
func (app *App) DryCheckTx(txBytes []byte) *abci.ResponseCheckTx {
	var gas sdk.GasInfo
	check, err := app.newAnteHandler()
	if err == nil {
		gas, _, err = app.dryRun(txBytes, check, false)
	}
	if err != nil {
		return sdkerrors.ResponseCheckTxWithEvents(err, gas.GasWanted, gas.GasUsed, nil, app.Trace())
	}
	return &abci.ResponseCheckTx{GasWanted: int64(gas.GasWanted), GasUsed: int64(gas.GasUsed)}
}

func (app *App) dryRun(txBytes []byte, check sdk.AnteHandler, simulate bool) (gas sdk.GasInfo, result *sdk.Result, err error) {
	var meter storetypes.GasMeter // nil until the checks have set one
	defer func() {
		if meter != nil {
			gas = sdk.GasInfo{GasWanted: meter.Limit(), GasUsed: meter.GasConsumed()}
		}
		switch cause := recover().(type) {
		case nil:
		case storetypes.ErrorOutOfGas:
			err = sdkerrors.ErrOutOfGas.Wrapf("out of gas in location: %v; gasWanted: %d, gasUsed: %d", cause.Descriptor, gas.GasWanted, gas.GasUsed)
		default:
			err = errorsmod.Wrapf(sdkerrors.ErrPanic, "recovered: %v", cause)
		}
	}()

	tx, err := app.decodeValid(txBytes)
	if err != nil {
		return gas, nil, err
	}
	// The checks report a signer that cannot be read.
	signers, _ := tx.(authsigning.SigVerifiableTx).GetSigners()
	ctx, err := app.dryRunContext(txBytes, signers)
	if err != nil {
		return gas, nil, err
	}
	if simulate {
		ctx = ctx.WithExecMode(sdk.ExecModeSimulate)
	}
	if ctx, err = check(ctx, tx, simulate); !ctx.IsZero() {
		meter = ctx.GasMeter()
	}
	if err != nil || !simulate {
		return gas, nil, err
	}
	result, err = app.runMessages(ctx, tx)
	return gas, result, err
}

// decodeValid makes the checks that need no state.
func (app *App) decodeValid(txBytes []byte) (sdk.Tx, error) {
	tx, err := app.TxDecode(txBytes)
	if err != nil {
		return nil, sdkerrors.ErrTxDecode.Wrap(err.Error())
	}
	msgs := tx.GetMsgs()
	if len(msgs) == 0 {
		return nil, sdkerrors.ErrInvalidRequest.Wrap("must contain at least one message")
	}
	for _, msg := range msgs {
		if checked, has := msg.(sdk.HasValidateBasic); has {
			if err := checked.ValidateBasic(); err != nil {
				return nil, err
			}
		}
	}
	for _, msg := range msgs {
		if app.MsgServiceRouter().Handler(msg) == nil {
			return nil, sdkerrors.ErrUnknownRequest.Wrapf("no message handler found for %T", msg)
		}
	}
	return tx, nil
}

// dryRunContext branches the last committed state, and copies the signers' accounts from the mempool's
// view. Those few reads are all that a block can wait for.
func (app *App) dryRunContext(txBytes []byte, signers [][]byte) (sdk.Context, error) {
	defer app.locks.lockLive()()
	height := app.LastBlockHeight()
	if height == 0 {
		return sdk.Context{}, sdkerrors.ErrInvalidHeight.Wrapf("%s is not ready; please wait for first block", app.Name())
	}
	stores, err := app.committedStores().CacheMultiStoreWithVersion(height)
	if err != nil {
		return sdk.Context{}, fmt.Errorf("load the state of block %d: %w", height, err)
	}
	pending, err := app.atLastBlock(app.GetContextForCheckTx(txBytes))
	if err != nil {
		return sdk.Context{}, err
	}
	ctx := pending.WithMultiStore(stores).WithEventManager(sdk.NewEventManager())
	// The checks refuse a transaction with more signers than this.
	limit := min(uint64(len(signers)), app.AccountKeeper.GetParams(ctx).TxSigLimit)
	for _, signer := range signers[:limit] {
		if account := app.AccountKeeper.GetAccount(pending, signer); account != nil {
			app.AccountKeeper.SetAccount(ctx, account)
		}
	}
	return ctx, nil
}

// runMessages gives the responses and events that a block would. ctx holds the events of the checks.
func (app *App) runMessages(ctx sdk.Context, tx sdk.Tx) (*sdk.Result, error) {
	decoded, err := tx.GetMsgsV2()
	if err != nil {
		return nil, err
	}
	result := &sdk.Result{Events: ctx.EventManager().ABCIEvents()}
	for i, msg := range tx.GetMsgs() {
		ran, err := app.MsgServiceRouter().Handler(msg)(ctx, msg)
		if err != nil {
			return nil, errorsmod.Wrapf(err, "failed to execute message; message index: %d", i)
		}
		signers, err := app.encoding.Codec.GetMsgV2Signers(decoded[i])
		if err != nil {
			return nil, err
		}
		events := ran.GetEvents()
		for _, event := range append(sdk.Events{messageEvent(msg, signers, events)}, events...) {
			result.Events = append(result.Events, abci.Event(event.AppendAttributes(sdk.NewAttribute("msg_index", strconv.Itoa(i)))))
		}
		result.MsgResponses = append(result.MsgResponses, ran.MsgResponses...)
	}
	result.Data, err = proto.Marshal(&sdk.TxMsgData{MsgResponses: result.MsgResponses})
	return result, err
}

// messageEvent is the event that the SDK puts before a message's own.
func messageEvent(msg sdk.Msg, signers [][]byte, own sdk.Events) sdk.Event {
	url := sdk.MsgTypeURL(msg)
	event := sdk.NewEvent(sdk.EventTypeMessage, sdk.NewAttribute(sdk.AttributeKeyAction, url))
	if len(signers) > 0 {
		event = event.AppendAttributes(sdk.NewAttribute(sdk.AttributeKeySender, sdk.AccAddress(signers[0]).String()))
	}
	if _, named := own.GetAttributes(sdk.AttributeKeyModule); !named {
		event = event.AppendAttributes(sdk.NewAttribute(sdk.AttributeKeyModule, sdk.GetModuleNameFromTypeURL(url)))
	}
	return event
}
