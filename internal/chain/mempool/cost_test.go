package mempool_test

import (
	"testing"

	"cosmossdk.io/math"
	cmtcfg "github.com/cometbft/cometbft/config"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/mempool"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The watcher's move may be anything up to a piece of evidence with 1,000 merge-mined headers. It may wait
// half the window before it moves, so the sum must hold for the other half alone, less the blocks in which
// its bid is still rising.
func TestKeepingAWatcherOutForAWindowCostsOver100Deposits(t *testing.T) {
	const (
		moveGas, moveBytes = 70_000_000, 1_100_000
		validators         = 150
	)
	chain := testapp.New(t)
	consensus, gasPerByte := chain.App.GetConsensusParams(chain.Context()), int64(chain.App.AccountKeeper.GetParams(chain.Context()).TxSizeCostPerByte)
	blockGas, blockBytes := consensus.Block.MaxGas, cmttypes.MaxDataBytes(consensus.Block.MaxBytes, consensus.Evidence.MaxBytes, validators)
	comet, most := cmtcfg.DefaultMempoolConfig(), math.LegacyNewDec(host.DefaultMaxGasPrice)
	limits := mempool.Limits{Txs: comet.Size, Bytes: comet.MaxTxsBytes}

	// To refuse the watcher, a flood must have filled the dearest part that the watcher can pay for.
	require.True(t, limits.EntryPrice(limits.Txs, 0).GT(most), "a flood could fill the mempool at less than the cap")
	price, partTxs := math.LegacyZeroDec(), int64(0)
	for txs := 1; limits.EntryPrice(txs, 0).LTE(most); txs++ {
		if entry := limits.EntryPrice(txs, 0); entry.GT(price) {
			price, partTxs = entry, 0
		}
		partTxs++
	}
	var partBytes int64
	for bytes := int64(1); bytes <= limits.Bytes; bytes += 1 << 16 {
		if limits.EntryPrice(1, bytes).Equal(price) {
			partBytes += 1 << 16
		}
	}
	// All of that part pays in the next block, unless dearer transactions leave no room for one of it.
	const maxTxBytes = 4 << 20
	crowdingGas := min(blockGas-int64(mempool.ReserveMaxGas(uint64(blockGas))), (blockBytes-maxTxBytes)*gasPerByte)

	relay := relaytypes.DefaultRelayParams(nakamoto.Dogecoin)
	blocks := int64(relay.VerificationWindow() / relay.HostBlockTime)
	var rising int64
	for bid := math.LegacyZeroDec(); bid.LT(most); bid = host.BidPrice(math.LegacyZeroDec(), &bid, most) {
		rising += host.UrgentTryBlocks
	}
	for way, perBlock := range map[string]math.LegacyDec{
		"a block's gas":              most.MulInt64(blockGas - moveGas),
		"a block's bytes":            most.MulInt64((blockBytes - moveBytes) * gasPerByte),
		"the mempool's transactions": price.MulInt64(min(partTxs*mempool.ReserveMinGas, crowdingGas)),
		"the mempool's bytes":        price.MulInt64(min((partBytes-maxTxBytes-moveBytes)*gasPerByte, crowdingGas)),
	} {
		deposits := func(blocks int64) int64 {
			return perBlock.MulInt64(blocks - rising).QuoInt(relay.Deposit.Amount).TruncateInt64()
		}
		t.Logf("filling %s costs %d STAKE a block: %d deposits in a window, and %d in half, as the first %d blocks are cheaper",
			way, perBlock.TruncateInt64()/1e6, deposits(blocks), deposits(blocks/2), rising)
		require.Greater(t, deposits(blocks/2), int64(100), way)
	}
}
