package mempool_test

import (
	"cmp"
	"testing"
	"time"

	errorsmod "cosmossdk.io/errors"
	abcicli "github.com/cometbft/cometbft/abci/client"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/proxy"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/server"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// cometMempool is CometBFT's own mempool in front of a chain, whose blocks must then all come from Mine.
type cometMempool struct {
	*mempool.CListMempool
	chain *testapp.Chain
	t     *testing.T
}

// newCometMempool returns an empty mempool, of the size in the node's options or else CometBFT's default.
func newCometMempool(t *testing.T, c *testapp.Chain, options app.Options) *cometMempool {
	config := cmtcfg.DefaultMempoolConfig()
	config.Size, config.MaxTxsBytes = cmp.Or(options.MempoolTxs, config.Size), cmp.Or(options.MempoolBytes, config.MaxTxsBytes)
	config.MaxTxBytes = 4 << 20
	conn := proxy.NewAppConnMempool(abcicli.NewLocalClient(nil, server.NewCometABCIWrapper(c.App)), proxy.NopMetrics())
	return &cometMempool{CListMempool: mempool.NewCListMempool(config, conn, c.Height()), chain: c, t: t}
}

// Offer broadcasts a transaction. The app's refusal matches the registered error under errors.Is.
func (m *cometMempool) Offer(tx []byte) (refusal error) {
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
func (m *cometMempool) Mine() (txs [][]byte, results []*abci.ExecTxResult) {
	c := m.chain
	m.t.Helper()
	limits := c.App.GetConsensusParams(c.Context()).Block
	height, at, maxBytes := c.Height()+1, c.Now().Add(time.Second), cmttypes.MaxDataBytes(limits.MaxBytes, 0, 1)
	proposal, err := c.App.PrepareProposal(&abci.RequestPrepareProposal{
		Height: height, Time: at, MaxTxBytes: maxBytes, Txs: m.ReapMaxBytesMaxGas(maxBytes, limits.MaxGas).ToSliceOfBytes(),
	})
	require.NoError(m.t, err)
	require.NoError(m.t, cmttypes.ToTxs(proposal.Txs).Validate(maxBytes))
	verdict, err := c.App.ProcessProposal(&abci.RequestProcessProposal{Height: height, Time: at, Txs: proposal.Txs})
	require.NoError(m.t, err)
	require.True(m.t, verdict.IsAccepted(), "the app rejects its own proposal")

	results = c.Commit(proposal.Txs).TxResults
	m.Lock()
	defer m.Unlock()
	require.NoError(m.t, m.Update(height, cmttypes.ToTxs(proposal.Txs), results, nil, nil))
	return proposal.Txs, results
}
