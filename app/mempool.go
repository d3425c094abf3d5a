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

// setMempool makes the app's own pool the source of its proposals, whatever mempool.max-txs says in
// app.toml. The SDK's interface would not do: it refuses too late, and sees no raw bytes at a recheck.
func (app *App) setMempool(opts Options) {
	comet := cmtcfg.DefaultMempoolConfig()
	app.pool = mempool.New(mempool.Limits{Txs: cmp.Or(opts.MempoolTxs, comet.Size), Bytes: cmp.Or(opts.MempoolBytes, comet.MaxTxsBytes)})
	app.SetMempool(sdkmempool.NoOpMempool{})
	app.SetPrepareProposal(app.prepareProposal)
	app.SetPrepareCheckStater(func(ctx sdk.Context) {
		ctx = ctx.WithConsensusParams(app.GetConsensusParams(ctx))
		app.pool.Commit(blockRoom(ctx), ctx.BlockHeight(), ctx.BlockTime())
	})
}

// CheckTx checks a transaction for the mempool. One that the pool has evicted fails its recheck undecoded.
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

// atLastBlock gives the mempool's view its height and time, which the SDK forgets from a restart to the next
// commit. At height 0 it would count no gas, and take only signatures that no block takes.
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

// withMempool lets into the pool what passes the ante handler. A refusal there moves no sequence.
// A simulation is told what it would have to outbid.
func (app *App) withMempool(ante sdk.AnteHandler) sdk.AnteHandler {
	return func(ctx sdk.Context, tx sdk.Tx, simulate bool) (_ sdk.Context, err error) {
		if ctx, err = app.atLastBlock(ctx); err != nil {
			return ctx, err
		}
		switch {
		case simulate:
			if ctx, err = ante(ctx, tx, simulate); err == nil {
				ctx.EventManager().EmitEvents(app.pool.Backlog(blockRoom(ctx), ctx.TxBytes()))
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
		return ctx, app.pool.Admit(checked, blockRoom(ctx))
	}
}

// prepareProposal ignores the transactions that CometBFT suggests, which are merely the oldest.
func (app *App) prepareProposal(ctx sdk.Context, req *abci.RequestPrepareProposal) (*abci.ResponsePrepareProposal, error) {
	block := blockRoom(ctx)
	block.Bytes = req.MaxTxBytes
	return &abci.ResponsePrepareProposal{Txs: app.pool.Propose(block, req.Height, req.Time)}, nil
}

func blockRoom(ctx sdk.Context) mempool.Block {
	block := mempool.Block{Bytes: cmttypes.MaxBlockSizeBytes, Gas: math.MaxUint64}
	if gas, limited := blockGas(ctx); limited {
		block.Gas = gas
	}
	if bytes := ctx.ConsensusParams().Block.GetMaxBytes(); bytes > 0 {
		block.Bytes = bytes
	}
	return block
}
