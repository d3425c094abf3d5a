package app

import (
	"cmp"
	"math"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/store/rootmulti"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtcfg "github.com/cometbft/cometbft/config"
	cmttypes "github.com/cometbft/cometbft/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	sdkmempool "github.com/cosmos/cosmos-sdk/types/mempool"

	"github.com/wowbridge/wowbridge/internal/chain/mempool"
)

// setMempool makes the app build its proposals from its own pool, whatever mempool.max-txs says in app.toml.
// The SDK's mempool interface is not enough: it refuses a transaction too late, and does not see the raw bytes
// at a recheck.
func (app *App) setMempool(opts Options) {
	comet := cmtcfg.DefaultMempoolConfig()
	app.pool = mempool.New(mempool.Limits{Txs: cmp.Or(opts.MempoolTxs, comet.Size), Bytes: cmp.Or(opts.MempoolBytes, comet.MaxTxsBytes)})
	app.SetMempool(sdkmempool.NoOpMempool{})
	app.SetPrepareProposal(app.prepareProposal)
	app.SetPrepareCheckStater(func(ctx sdk.Context) {
		ctx = ctx.WithConsensusParams(app.GetConsensusParams(ctx))
		app.pool.Commit(blockLimits(ctx), ctx.BlockHeight(), ctx.BlockTime())
	})
}

// CheckTx checks a transaction for the mempool. A transaction that the pool has evicted fails its recheck
// without being decoded.
func (app *App) CheckTx(req *abci.RequestCheckTx) (res *abci.ResponseCheckTx, err error) {
	if req.Type != abci.CheckTxType_Recheck {
		return app.BaseApp.CheckTx(req)
	}
	held := app.pool.Recheck(req.Tx, func() bool {
		res, err = app.BaseApp.CheckTx(req)
		return err == nil && res.IsOK()
	})
	if !held {
		gone := errorsmod.Wrap(sdkerrors.ErrMempoolIsFull, "the transaction has expired, or was evicted for others that pay more")
		return sdkerrors.ResponseCheckTxWithEvents(gone, 0, 0, nil, app.Trace()), nil
	}
	return res, err
}

// atLastBlock gives the CheckTx state the height and time of the last block, which the SDK lacks between a
// restart and the next commit. At height 0 the SDK would count no gas, and would accept only signatures that
// are invalid in a block.
func (app *App) atLastBlock(ctx sdk.Context) (sdk.Context, error) {
	if !ctx.IsCheckTx() || ctx.BlockHeight() != 0 || app.LastBlockHeight() == 0 {
		return ctx, nil
	}
	last, err := app.CommitMultiStore().(*rootmulti.Store).GetCommitInfo(app.LastBlockHeight())
	if err != nil {
		return ctx, errorsmod.Wrap(err, "read the time of the last block")
	}
	return ctx.WithBlockHeight(last.Version).WithBlockTime(last.Timestamp), nil
}

// withMempool wraps the ante handler so that a new transaction that passes it is offered to the pool. If the
// pool refuses it, the signer's sequence does not advance. A simulation instead gets events that give the gas
// price to outbid.
func (app *App) withMempool(ante sdk.AnteHandler) sdk.AnteHandler {
	return func(ctx sdk.Context, tx sdk.Tx, simulate bool) (_ sdk.Context, err error) {
		if ctx, err = app.atLastBlock(ctx); err != nil {
			return ctx, err
		}
		switch {
		case simulate:
			if ctx, err = ante(ctx, tx, simulate); err == nil {
				ctx.EventManager().EmitEvents(app.pool.Backlog(blockLimits(ctx), ctx.TxBytes()))
			}
			return ctx, err
		case !ctx.IsCheckTx() || ctx.IsReCheckTx():
			return ante(ctx, tx, simulate)
		}
		if ctx, err = ante(ctx, tx, simulate); err != nil {
			return ctx, err
		}
		checked, err := mempool.NewTx(ctx, tx, NativeDenom)
		if err != nil {
			return ctx, err
		}
		return ctx, app.pool.Admit(checked, blockLimits(ctx))
	}
}

// prepareProposal ignores the transactions that CometBFT suggests, which are merely the oldest.
func (app *App) prepareProposal(ctx sdk.Context, req *abci.RequestPrepareProposal) (*abci.ResponsePrepareProposal, error) {
	block := blockLimits(ctx)
	block.Bytes = req.MaxTxBytes
	return &abci.ResponsePrepareProposal{Txs: app.pool.Propose(block, req.Height, req.Time)}, nil
}

// blockLimits returns the bytes and the gas that a block may hold.
func blockLimits(ctx sdk.Context) mempool.Block {
	block := mempool.Block{Bytes: cmttypes.MaxBlockSizeBytes, Gas: math.MaxUint64}
	if gas, limited := blockGas(ctx); limited {
		block.Gas = gas
	}
	if bytes := ctx.ConsensusParams().Block.GetMaxBytes(); bytes > 0 {
		block.Bytes = bytes
	}
	return block
}
