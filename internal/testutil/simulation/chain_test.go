package simulation

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math/rand"
	"testing"
	"time"

	"cosmossdk.io/log"
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	simtestutil "github.com/cosmos/cosmos-sdk/testutil/sims"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	simtypes "github.com/cosmos/cosmos-sdk/types/simulation"
	"github.com/cosmos/cosmos-sdk/x/simulation"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
)

const (
	chainID = "wow-sim-1"
	// blockSize makes the simulator put up to four times as many operations in a block.
	blockSize   = 25
	stakerCount = 8
	userCount   = 6
	// doubleSignChance gives a run about one double sign.
	doubleSignChance = 0.01
)

var genesisTime = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// world is all that lies outside the host chain, and so outlives an export.
type world struct {
	// stakers send the SDK modules' messages, whose fees soon use up their coins. users send our modules'
	// messages.
	stakers, users []simtypes.Account
	// sources holds the source chain of each relay, in order.
	sources []*sourceChain
	// proposals are those of our modules that governance has yet to decide.
	proposals []uint64
	seen      tally
}

// chain is one host chain in a world.
type chain struct {
	*world
	t   *testing.T
	app *app.App
	// last is the header of the latest block.
	last cmtproto.Header
	// record has a line for the result of each of our transactions, and for each app hash.
	record []string
}

func newChain(t *testing.T, w *world) *chain {
	c := &chain{world: w, t: t}
	var err error
	c.app, err = app.New(strictLogger{log.NewNopLogger(), t}, dbm.NewMemDB(), app.Options{},
		baseapp.SetChainID(chainID), baseapp.SetIAVLDisableFastNode(true))
	require.NoError(t, err)
	c.app.SetStreamingManager(storetypes.StreamingManager{ABCIListeners: []storetypes.ABCIListener{c}})
	return c
}

// strictLogger fails the test on a logged error, which is all that shows of a failed end-of-block step.
type strictLogger struct {
	log.Logger
	t *testing.T
}

func (l strictLogger) With(...any) log.Logger { return l }

func (l strictLogger) Error(msg string, details ...any) { l.t.Errorf("logged: %s %v", msg, details) }

func (c *chain) simulateFromRandomGenesis(seed int64, blocks int) {
	c.simulate(seed, blocks, simtestutil.AppStateFn(app.DefaultEncoding().Codec, c.modules(), app.DefaultGenesisState()))
}

// simulateFromExport starts the heights again, as the simulator can begin only at 1.
func (c *chain) simulateFromExport(from *chain, seed int64, blocks int) {
	genesis := from.export(app.ExportOptions{ForZeroHeight: true})
	c.simulate(seed, blocks, func(*rand.Rand, []simtypes.Account, simtypes.Config) (json.RawMessage, []simtypes.Account, string, time.Time) {
		return genesis.AppState, c.stakers, chainID, genesis.GenesisTime
	})
}

func (c *chain) simulate(seed int64, blocks int, genesis simtypes.AppStateFn) {
	encoding := app.DefaultEncoding()
	operations := c.modules().WeightedOperations(module.SimulationState{
		AppParams: sdkWeights(), Cdc: encoding.Codec, TxConfig: encoding.TxConfig, BondDenom: app.NativeDenom,
	})
	config := simtypes.Config{
		Seed: seed, ChainID: chainID, GenesisTime: genesisTime.Unix(), InitialBlockHeight: 1,
		NumBlocks: blocks, BlockSize: blockSize, BlockMaxGas: app.BlockGasLimit, Commit: true, Lean: true, FuzzSeed: rareDoubleSigns(),
	}
	accounts := func(r *rand.Rand, _ int) []simtypes.Account { return simtypes.RandomAccounts(r, stakerCount) }
	_, _, err := simulation.SimulateFromSeedX(
		c.t, log.NewNopLogger(), io.Discard, c.app.BaseApp, genesis, accounts, operations, nil, config, encoding.Codec, &simulation.DummyLogWriter{})
	require.NoError(c.t, err)
}

// rareDoubleSigns fixes the simulator's first three draws. The third is the chance that a block has evidence,
// which would mostly be so high that no validator outlived ten blocks.
func rareDoubleSigns() (draws []byte) {
	for _, fraction := range []float64{0.5, 0.5, doubleSignChance} {
		draws = binary.BigEndian.AppendUint64(draws, uint64(fraction*(1<<63)))
	}
	return draws
}

// context returns a scratch copy of the committed state.
func (c *chain) context() sdk.Context {
	return sdk.NewContext(c.app.CommitMultiStore().CacheMultiStore(), c.last, false, c.app.Logger())
}

// ListenFinalizeBlock implements storetypes.ABCIListener.
func (c *chain) ListenFinalizeBlock(_ context.Context, req abci.RequestFinalizeBlock, res abci.ResponseFinalizeBlock) error {
	c.last = cmtproto.Header{ChainID: chainID, Height: req.Height, Time: req.Time}
	c.seen.addEvents(res.Events)
	if len(req.Misbehavior) > 0 {
		c.seen[doubleSigned]++
	}
	return nil
}

// ListenCommit implements storetypes.ABCIListener.
func (c *chain) ListenCommit(context.Context, abci.ResponseCommit, []*storetypes.StoreKVPair) error {
	c.record = append(c.record, fmt.Sprintf("block %d: app hash %x", c.last.Height, c.app.LastCommitID().Hash))
	c.followProposals()
	c.checkInvariants()
	return nil
}
