package attacksearch

import (
	"context"
	"encoding/hex"
	"slices"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/libs/bytes"
	rpcclient "github.com/cometbft/cometbft/rpc/client"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/hd"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// rpc is a game's node as the agents' own host.Sender reaches it, so that their prices, timeouts and
// retries are under attack too. Time passes when the sender waits for a block.
type rpc struct {
	// The embedded interface is nil: a sender calls only the methods below.
	client.CometRPC
	*game
	// sent is the last transaction that the mempool took.
	sent cmttypes.Tx
	// polling says that the last call asked for the height.
	polling bool
}

func newRealSender(g *game) *host.Sender {
	const keyName = "watcher"
	encoding := app.DefaultEncoding()
	keys := keyring.NewInMemory(encoding.Codec)
	must(keys.ImportPrivKeyHex(keyName, hex.EncodeToString(g.world.Relayer.Key.Bytes()), string(hd.Secp256k1Type)))
	chainID := g.world.App.ChainID()
	return mustGet(host.New(client.Context{}.
		WithCodec(encoding.Codec).WithInterfaceRegistry(encoding.Registry).WithTxConfig(encoding.TxConfig).
		WithKeyring(keys).WithChainID(chainID).WithClient(&rpc{game: g}),
	).SenderWith(clienttx.Factory{}.
		WithTxConfig(encoding.TxConfig).WithKeybase(keys).WithChainID(chainID).WithFromName(keyName).WithGasPrices(leastGasPrice.String())))
}

func (r *rpc) ABCIInfo(context.Context) (*coretypes.ResultABCIInfo, error) {
	if r.waiting != nil && !slices.ContainsFunc(r.node.waiting(), func(tx cmttypes.Tx) bool { return tx.Key() == r.sent.Key() }) {
		r.waiting = nil // the mempool has dropped it
	}
	if r.waiting != nil || r.polling {
		r.nextBlock()
	}
	r.polling = true
	return &coretypes.ResultABCIInfo{Response: abci.ResponseInfo{LastBlockHeight: r.world.Height()}}, nil
}

func (r *rpc) ABCIQuery(ctx context.Context, path string, data bytes.HexBytes) (*coretypes.ResultABCIQuery, error) {
	r.polling = false
	res, err := r.world.App.Query(ctx, &abci.RequestQuery{Path: path, Data: data})
	if err != nil {
		return nil, err
	}
	return &coretypes.ResultABCIQuery{Response: *res}, nil
}

func (r *rpc) ABCIQueryWithOptions(ctx context.Context, path string, data bytes.HexBytes, _ rpcclient.ABCIQueryOptions) (*coretypes.ResultABCIQuery, error) {
	return r.ABCIQuery(ctx, path, data)
}

func (r *rpc) BroadcastTxSync(_ context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	r.polling = false
	res, err := r.node.offer(tx)
	if err != nil {
		return nil, err
	}
	if res.IsOK() {
		decoded, _ := mustGet(r.world.App.TxDecode(tx)).(sdk.FeeTx)
		r.sent, r.waiting = tx, sentBy(r.world.Relayer, decoded.GetMsgs()...)
		r.node.watchersPrice = decoded.GetFee().AmountOf(app.NativeDenom).ToLegacyDec().QuoInt64(int64(decoded.GetGas()))
	}
	return &coretypes.ResultBroadcastTx{Code: res.Code, Codespace: res.Codespace, Log: res.Log, Hash: tx.Hash()}, nil
}

func (r *rpc) Block(_ context.Context, height *int64) (*coretypes.ResultBlock, error) {
	r.polling = false
	return &coretypes.ResultBlock{Block: &cmttypes.Block{Data: cmttypes.Data{Txs: r.node.blocks[*height].txs}}}, nil
}

func (r *rpc) BlockResults(_ context.Context, height *int64) (*coretypes.ResultBlockResults, error) {
	return &coretypes.ResultBlockResults{Height: *height, TxsResults: r.node.blocks[*height].results}, nil
}
