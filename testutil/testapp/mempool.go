package testapp

import (
	"cmp"

	errorsmod "cosmossdk.io/errors"
	abcicli "github.com/cometbft/cometbft/abci/client"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/proxy"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/server"
	"github.com/stretchr/testify/require"
)

// Mempool is CometBFT's own mempool in front of a chain, whose blocks must then all come from Mine.
type Mempool struct {
	*mempool.CListMempool
	chain *Chain
}

// NewMempool returns an empty mempool, of the size given to WithNode or else CometBFT's default.
func (c *Chain) NewMempool() *Mempool {
	config := cmtcfg.DefaultMempoolConfig()
	config.Size, config.MaxTxsBytes = cmp.Or(c.node.MempoolTxs, config.Size), cmp.Or(c.node.MempoolBytes, config.MaxTxsBytes)
	config.MaxTxBytes = 4 << 20
	conn := proxy.NewAppConnMempool(abcicli.NewLocalClient(nil, server.NewCometABCIWrapper(c.App)), proxy.NopMetrics())
	return &Mempool{CListMempool: mempool.NewCListMempool(config, conn, c.Height()), chain: c}
}

// Offer broadcasts a transaction. The app's refusal matches the registered error under errors.Is.
func (m *Mempool) Offer(tx []byte) (refusal error) {
	if err := m.CheckTx(tx, func(res *abci.ResponseCheckTx) {
		if res.IsErr() {
			refusal = errorsmod.ABCIError(res.Codespace, res.Code, res.Log)
		}
	}, mempool.TxInfo{}); err != nil {
		return err
	}
	return refusal
}

// Mine commits the block that the app proposes, which it must also accept, and rechecks what is left.
func (m *Mempool) Mine() (txs [][]byte, results []*abci.ExecTxResult) {
	c := m.chain
	c.t.Helper()
	limits := c.App.GetConsensusParams(c.Context()).Block
	height, at, maxBytes := c.Height()+1, c.Now().Add(c.interval), cmttypes.MaxDataBytes(limits.MaxBytes, 0, 1)
	proposal, err := c.App.PrepareProposal(&abci.RequestPrepareProposal{
		Height: height, Time: at, MaxTxBytes: maxBytes, Txs: m.ReapMaxBytesMaxGas(maxBytes, limits.MaxGas).ToSliceOfBytes(),
	})
	require.NoError(c.t, err)
	require.NoError(c.t, cmttypes.ToTxs(proposal.Txs).Validate(maxBytes))
	verdict, err := c.App.ProcessProposal(&abci.RequestProcessProposal{Height: height, Time: at, Txs: proposal.Txs})
	require.NoError(c.t, err)
	require.True(c.t, verdict.IsAccepted(), "the app rejects its own proposal")

	results = c.Commit(proposal.Txs).TxResults
	m.Lock()
	defer m.Unlock()
	require.NoError(c.t, m.Update(height, cmttypes.ToTxs(proposal.Txs), results, nil, nil))
	return proposal.Txs, results
}
