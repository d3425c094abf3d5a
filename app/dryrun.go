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

// A dry run executes a transaction on committed state, so that no block has to wait for it. The SDK can run one
// only on the stores that blocks write, so this file repeats the SDK's steps, and a test compares the two.

// simulate runs a transaction on the last committed state, without checking signatures, and discards its
// writes. Each signer's sequence number includes that signer's transactions in the mempool.
func (app *App) simulate(txBytes []byte) (sdk.GasInfo, *sdk.Result, error) {
	return app.dryRun(txBytes, app.AnteHandler(), true)
}

// DryCheckTx runs the SDK's and IBC's checks of a transaction on the state that a simulation sees. Unlike
// CheckTx, it changes nothing, does not make a block wait, and does not ask whether the mempool has room.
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
	// If a signer cannot be read, the ante handler reports it below.
	signers, _ := tx.(authsigning.SigVerifiableTx).GetSigners()
	ctx, err := app.dryRunContext(txBytes, signers)
	if err != nil {
		return gas, nil, err
	}
	if simulate {
		ctx = ctx.WithExecMode(sdk.ExecModeSimulate)
	}
	ctx, err = check(ctx, tx, simulate)
	if !ctx.IsZero() {
		meter = ctx.GasMeter()
	}
	if err != nil || !simulate {
		return gas, nil, err
	}
	result, err = app.runMessages(ctx, tx)
	return gas, result, err
}

// decodeValid decodes a transaction and runs the checks that need no state.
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

// dryRunContext branches the last committed state, and copies the signers' accounts into it from the CheckTx
// state. These few reads are the only part of a dry run that can make a block wait.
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
	// The ante handler refuses a transaction with more signers than this.
	limit := min(uint64(len(signers)), app.AccountKeeper.GetParams(ctx).TxSigLimit)
	for _, signer := range signers[:limit] {
		if account := app.AccountKeeper.GetAccount(pending, signer); account != nil {
			app.AccountKeeper.SetAccount(ctx, account)
		}
	}
	return ctx, nil
}

// runMessages runs the messages and returns the responses and events that they would have in a block. ctx
// already holds the ante handler's events.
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

// messageEvent returns the event that the SDK puts before a message's own events.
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
