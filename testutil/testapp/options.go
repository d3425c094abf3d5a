package testapp

import (
	"time"

	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
)

// InitialStake is the ustake that each account starts with: a billion STAKE.
const InitialStake int64 = 1_000_000_000_000_000

// Option changes how New sets a chain up.
type Option func(*config)

type config struct {
	chainID     string
	accounts    int
	coins       sdk.Coins
	genesisTime time.Time
	interval    time.Duration
	inflation   bool
	node        app.Options
	db          dbm.DB
	base        []func(*baseapp.BaseApp)
}

func newConfig(opts []Option) config {
	c := config{
		chainID:     ChainID,
		accounts:    8,
		coins:       Stake(InitialStake),
		genesisTime: time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC),
		interval:    time.Second,
	}
	for _, opt := range opts {
		opt(&c)
	}
	return c
}

// WithChainID sets the id of the chain, by default ChainID.
func WithChainID(id string) Option { return func(c *config) { c.chainID = id } }

// WithCoins gives every account these coins beside its InitialStake.
func WithCoins(coins ...sdk.Coin) Option {
	return func(c *config) {
		for _, coin := range coins {
			c.coins = c.coins.Add(coin)
		}
	}
}

// WithGenesisTime sets the time of the first block, by default the start of 2026.
func WithGenesisTime(t time.Time) Option { return func(c *config) { c.genesisTime = t.UTC() } }

// WithInflation gives the chain the inflation of a new network. By default it has none, so that a test can
// count every coin.
func WithInflation() Option { return func(c *config) { c.inflation = true } }

// Stake returns that many ustake.
func Stake(amount int64) sdk.Coins { return sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, amount)) }

// WithNode sets the options of the node that runs the app.
func WithNode(opts app.Options) Option { return func(c *config) { c.node = opts } }

// WithDatabase keeps the state in db, which the caller closes, and not in memory.
func WithDatabase(db dbm.DB) Option { return func(c *config) { c.db = db } }

// WithBaseApp sets options of the SDK, such as those that a node takes from app.toml.
func WithBaseApp(opts ...func(*baseapp.BaseApp)) Option {
	return func(c *config) { c.base = append(c.base, opts...) }
}
