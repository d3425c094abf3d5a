package watcher_test

import (
	"testing"
	"time"

	"cosmossdk.io/math"
	abcicli "github.com/cometbft/cometbft/abci/client"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/proxy"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/server"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Default relay parameters, CometBFT's own mempool, and the gas price of docs/node.md. The forger queues
// bank sends that each ASK for just over half a block's gas. The watcher offers 1000 times the price.
func TestAChallengeGetsPastAQueueOfFillers(t *testing.T) {
	w := testpeg.New(t,
		testpeg.WithApp(testapp.WithBaseApp(baseapp.SetMinGasPrices("0.001ustake"))),
		testpeg.WithRelay(func(p *relaytypes.RelayParams) { *p = relaytypes.DefaultRelayParams(nakamoto.DogecoinRegtest) }))
	w.StopAuditing()
	forger, watcher := w.Stranger, w.Relayer
	w.AddDeposit(forger)

	// A trace without any work.
	base := w.Source.Checkpoint()
	states := []nakamoto.State{base}
	for range 11 {
		header := *w.Source.Draft(w.Now()).Header
		states = append(states, cheats.Claim(states[len(states)-1], &header))
	}
	forgery := w.SubmitStatesMsg(base, states[1:2], states[2:])
	forgery.Relayer = forger.String()
	submitted := testapp.Response[*relaytypes.MsgSubmitResponse](t, w.MustDeliver(forger, forgery))
	before := w.StakeBalance(forger)
	// The harness's blocks are 1 s apart. This one stands for the other 5 s of each of the window's 180.
	w.NextBlock(181 * 5 * time.Second)

	pool := mempool.NewCListMempool(cmtcfg.DefaultMempoolConfig(),
		proxy.NewAppConnMempool(abcicli.NewLocalClient(nil, server.NewCometABCIWrapper(w.App)), proxy.NopMetrics()), w.Height())
	offer := func(raw []byte) {
		require.NoError(t, pool.CheckTx(raw, func(res *abci.ResponseCheckTx) { require.Zero(t, res.Code, res.Log) }, mempool.TxInfo{}))
	}
	const gas = app.BlockGasLimit/2 + 1
	var fillers []testapp.Tx
	for range 180 {
		fillers = append(fillers, testapp.Tx{
			Signer: forger, Gas: gas, Fee: testapp.Stake(gas/1000 + 1),
			Msgs: []sdk.Msg{banktypes.NewMsgSend(forger.Address, forger.Address, testapp.Stake(1))},
		})
	}
	for _, raw := range w.EncodeBlock(fillers...) {
		offer(raw)
	}
	// It never expires here, which only helps the watcher: signing again would put it at the back.
	offer(w.Encode(testapp.Tx{Signer: watcher, Gas: 300_000, Fee: testapp.Stake(300_000), Msgs: []sdk.Msg{
		&relaytypes.MsgChallengeCommitment{Challenger: watcher.String(), RelayId: w.RelayID, SubmissionId: submitted.SubmissionId},
	}}))

	for blocks := 1; w.Relay().Submission != nil; blocks++ {
		reaped := pool.ReapMaxBytesMaxGas(20<<20, app.BlockGasLimit)
		at := w.Now().Add(time.Second)
		proposal, err := w.App.PrepareProposal(&abci.RequestPrepareProposal{MaxTxBytes: 20 << 20, Txs: reaped.ToSliceOfBytes(), Height: w.Height() + 1, Time: at})
		require.NoError(t, err)
		res := w.Commit(proposal.Txs)
		pool.Lock()
		require.NoError(t, pool.Update(w.Height(), cmttypes.ToTxs(proposal.Txs), res.TxResults, nil, nil))
		pool.Unlock()
		if blocks == 1 {
			t.Logf("a block holds %d transaction, which uses %d gas", len(res.TxResults), res.TxResults[0].GasUsed)
		}
	}
	t.Logf("the forger spent %s STAKE", math.LegacyNewDecWithPrec(before-w.StakeBalance(forger), 6))
	require.Equal(t, base.Height, w.Relay().Tip.Height, "a forgery entered the history while the watcher's challenge waited in the mempool")
}
