package testapp

import (
	"encoding/json"
	"time"

	"cosmossdk.io/log"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/crypto/keys/ed25519"
	sdk "github.com/cosmos/cosmos-sdk/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node/sologenesis"
)

// ChainID is the id of a test chain, unless WithChainID gives another.
const ChainID = "wow-test"

// T is the part of a test that the harness needs. *testing.T, *testing.B and *rapid.T all fit.
type T interface {
	require.TestingT
	Helper()
}

// Chain is a chain with one validator. It holds no file or goroutine, so it needs no cleaning up.
// It is not safe for concurrent use.
type Chain struct {
	// App is the app under test, with its keepers.
	App *app.App
	// Accounts are the funded accounts. They are the same in every run.
	Accounts []Account
	// ValidatorAccount runs the validator. It is not among Accounts.
	ValidatorAccount Account

	t          T
	node       app.Options
	db         dbm.DB
	base       []func(*baseapp.BaseApp)
	interval   time.Duration
	last       header
	validator  abci.Validator
	afterBlock []func()
}

// New starts a chain and commits its first block, at the genesis time.
func New(t T, opts ...Option) *Chain {
	t.Helper()
	config := newConfig(opts)
	consensusKey := ed25519.GenPrivKeyFromSecret([]byte("consensus")).PubKey()
	chain := &Chain{
		Accounts:         numberedAccounts(config.accounts),
		ValidatorAccount: NewAccount("validator"),
		t:                t,
		node:             config.node,
		db:               config.db,
		base:             config.base,
		interval:         config.interval,
		validator:        abci.Validator{Address: consensusKey.Address()},
	}

	spec := sologenesis.Spec{
		ChainID:      config.chainID,
		Operator:     chain.ValidatorAccount.Address,
		Bonded:       sdk.DefaultPowerReduction.MulRaw(100),
		ConsensusKey: consensusKey,
		Edit: func(state app.GenesisState) error {
			if !config.inflation {
				delete(state, minttypes.ModuleName)
			}
			return nil
		},
	}
	for _, account := range append([]Account{chain.ValidatorAccount}, chain.Accounts...) {
		spec.Accounts = append(spec.Accounts, sologenesis.Account{Address: account.Address, Coins: config.coins})
	}
	genesis, err := sologenesis.Build(spec)
	require.NoError(t, err)
	genesis.GenesisTime = config.genesisTime

	chain.start(genesis)
	return chain
}

// ExportImport exports the chain and starts a second one from that genesis. The second has committed one empty
// block, at the next height and the same time: call NextBlock(0) on the first to bring it to the same height.
// AfterBlock hooks are not carried over.
func (c *Chain) ExportImport() *Chain {
	c.t.Helper()
	genesis, err := c.App.Export(app.ExportOptions{})
	require.NoError(c.t, err)
	return c.Import(genesis)
}

// Import starts a second chain, with the same keys, from a genesis that this one exported.
func (c *Chain) Import(genesis *genutiltypes.AppGenesis) *Chain {
	c.t.Helper()
	var state app.GenesisState
	require.NoError(c.t, json.Unmarshal(genesis.AppState, &state))
	require.NoError(c.t, state.Validate(), "the exported genesis is invalid")
	next := &Chain{Accounts: c.Accounts, ValidatorAccount: c.ValidatorAccount, t: c.t, interval: c.interval, validator: c.validator}
	next.start(genesis)
	return next
}

func (c *Chain) start(genesis *genutiltypes.AppGenesis) {
	c.t.Helper()
	var err error
	if c.db == nil {
		c.db = dbm.NewMemDB()
	}
	c.App, err = app.New(log.NewNopLogger(), c.db, c.node, append([]func(*baseapp.BaseApp){
		baseapp.SetChainID(genesis.ChainID),
		baseapp.SetIAVLDisableFastNode(true),
	}, c.base...)...)
	require.NoError(c.t, err)

	res, err := c.App.InitChain(&abci.RequestInitChain{
		ChainId:         genesis.ChainID,
		Time:            genesis.GenesisTime,
		InitialHeight:   genesis.InitialHeight,
		ConsensusParams: new(genesis.Consensus.Params.ToProto()),
		AppStateBytes:   genesis.AppState,
	})
	require.NoError(c.t, err)
	c.updatePower(res.Validators)

	c.last = header{height: genesis.InitialHeight - 1, time: genesis.GenesisTime}
	c.NextBlock(0)
}

// Validator returns the operator address of the chain's validator.
func (c *Chain) Validator() sdk.ValAddress { return sdk.ValAddress(c.ValidatorAccount.Address) }
