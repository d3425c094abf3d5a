package simulation

import (
	"encoding/json"

	upgradetypes "cosmossdk.io/x/upgrade/types"
	abci "github.com/cometbft/cometbft/abci/types"
	simtestutil "github.com/cosmos/cosmos-sdk/testutil/sims"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	authzkeeper "github.com/cosmos/cosmos-sdk/x/authz/keeper"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	consensustypes "github.com/cosmos/cosmos-sdk/x/consensus/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// comparedStores lists, for each store, the prefixes that the SDK itself does not carry over exactly.
var comparedStores = map[string][][]byte{
	challengetypes.StoreKey: nil, relaytypes.StoreKey: nil, wowtypes.StoreKey: nil, bridgetypes.StoreKey: nil,
	authtypes.StoreKey: nil, banktypes.StoreKey: nil, distrtypes.StoreKey: nil, govtypes.StoreKey: nil,
	upgradetypes.StoreKey: nil, ibcexported.StoreKey: nil, transfertypes.StoreKey: nil,
	consensustypes.StoreKey: {[]byte("Consensus")}, // which leaves the records of x/mint
	authzkeeper.StoreKey:    {authzkeeper.GrantQueuePrefix},
	slashingtypes.StoreKey:  {slashingtypes.ValidatorMissedBlockBitmapKeyPrefix},
	stakingtypes.StoreKey: {
		stakingtypes.UnbondingQueueKey, stakingtypes.RedelegationQueueKey, stakingtypes.ValidatorQueueKey, stakingtypes.HistoricalInfoKey,
		stakingtypes.UnbondingIDKey, stakingtypes.UnbondingIndexKey, stakingtypes.UnbondingTypeKey, stakingtypes.ValidatorUpdatesKey,
	},
}

func (c *chain) export(opts app.ExportOptions) *genutiltypes.AppGenesis {
	genesis, err := c.app.Export(opts)
	require.NoError(c.t, err)
	var state app.GenesisState
	require.NoError(c.t, json.Unmarshal(genesis.AppState, &state))
	require.NoError(c.t, state.Validate(), "the export of height %d is invalid", c.last.Height)
	return genesis
}

// requireSameAfterImport starts a second chain from an export, runs a block on both and compares their raw stores.
func (c *chain) requireSameAfterImport() {
	// The simulator delivers transactions after the end of their block, where no real export is taken.
	c.runEmptyBlock()
	genesis := c.export(app.ExportOptions{})
	imported := newChain(c.t, &world{sources: c.sources, seen: tally{}})
	_, err := imported.app.InitChain(&abci.RequestInitChain{
		ChainId: chainID, Time: genesis.GenesisTime, InitialHeight: genesis.InitialHeight,
		ConsensusParams: new(genesis.Consensus.Params.ToProto()), AppStateBytes: genesis.AppState,
	})
	require.NoError(c.t, err)
	imported.last = c.last
	c.runEmptyBlock()
	imported.runEmptyBlock()

	for name, skipped := range comparedStores {
		want, got := simtestutil.DiffKVStores(c.context().KVStore(c.app.StoreKey(name)), imported.context().KVStore(imported.app.StoreKey(name)), skipped)
		require.Empty(c.t, want, "store %s differs after an import:\n%s", name, simtestutil.GetSimulationLog(name, nil, want, got))
		require.Empty(c.t, got, "store %s has more after an import", name)
	}
	for _, pool := range must(imported.app.BridgeKeeper.ExportGenesis(imported.context())).Pools {
		if pool.Terms.DailyLimit.IsPositive() && pool.CommittedInLastDay(c.last.Time).IsPositive() {
			c.seen[poolsImported]++
		}
	}
}

func (c *chain) runEmptyBlock() {
	_, err := c.app.FinalizeBlock(&abci.RequestFinalizeBlock{Height: c.last.Height + 1, Time: c.last.Time})
	require.NoError(c.t, err)
	_, err = c.app.Commit()
	require.NoError(c.t, err)
}
