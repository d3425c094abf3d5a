package devnet

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// ConfigFile is the name of the settings, in the working folder and in a devnet's home.
const ConfigFile = "config.yml"

// firstMinLock is the first release's peg.min_lock. A file that leaves the key out keeps it, since its bridges may
// rely on it, and so may a home that was made from it.
const firstMinLock = 100 * wallet.DOGE

// DefaultConfig returns the settings that are built into the binary.
func DefaultConfig() (Config, error) {
	return ParseConfig("the built-in "+ConfigFile, wowbridge.DevnetConfig())
}

// FindConfig reads the file at path. If path is empty, it reads the first of these that exists: the working
// folder's config.yml, the one that the devnet in home was made from, and the built-in one.
func FindConfig(path, home string) (Config, error) {
	for _, candidate := range []string{ConfigFile, layout{home}.savedConfig()} {
		if path == "" && exists(candidate) {
			path = candidate
		}
	}
	if path == "" {
		return DefaultConfig()
	}
	return readConfig(path)
}

func readConfig(path string) (Config, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Config{}, err
	}
	return ParseConfig(path, text)
}

// ParseConfig reads and checks settings. Keys that they leave out have the built-in values, except for
// peg.min_lock and pools. A list replaces the built-in one. Errors start with origin.
func ParseConfig(origin, text string) (Config, error) {
	config := Config{origin: origin, text: text}
	if err := settings.Decode(wowbridge.DevnetConfig(), &config); err != nil {
		return Config{}, fmt.Errorf("the built-in %s: %w", ConfigFile, err)
	}
	builtIn := config.Validators[0]
	config.Peg.MinLock, config.Pools = settings.Amount{Units: firstMinLock}, nil
	if err := settings.Decode(text, &config); err != nil {
		return Config{}, fmt.Errorf("%s: %w", origin, err)
	}
	for i := range config.Validators {
		v := &config.Validators[i]
		v.App.API.Address = cmp.Or(v.App.API.Address, builtIn.App.API.Address)
		v.App.GRPC.Address = cmp.Or(v.App.GRPC.Address, builtIn.App.GRPC.Address)
		v.Config.RPC.Address = cmp.Or(v.Config.RPC.Address, builtIn.Config.RPC.Address)
		v.Config.Consensus.TimeoutCommit = cmp.Or(v.Config.Consensus.TimeoutCommit, builtIn.Config.Consensus.TimeoutCommit)
	}
	if err := config.check(); err != nil {
		return config, err
	}
	if config.Pools == nil {
		config = config.withDefaultPool()
	}
	return config, nil
}

// withDefaultPool adds a pool with a tenth of the Operator's coins, if it can afford one. The pool copies the terms of
// the first bridge that can be reserved, so that it takes no crossing from that bridge, and mints the same token.
func (c Config) withDefaultPool() Config {
	const partsOfCoins = 10
	i := slices.IndexFunc(c.Bridges, func(b operator.Terms) bool { return bridgetypes.CrossingMode(b.Mode) != bridgetypes.CrossByMemo })
	if i < 0 {
		return c
	}
	account, _ := c.account(OperatorAccount)
	collateral := c.peg(nil).Collateral(sum(account.Coins).AmountOf(c.Peg.CollateralDenom).QuoRaw(partsOfCoins))
	bridge, withPool := c.Bridges[i], c
	withPool.Pools = []operator.PoolTerms{{
		Collateral: settings.Coin{Coin: collateral}, Y: bridge.Y, FlatFee: bridge.FlatFee, FeeBps: bridge.FeeBps, MinLock: bridge.MinLock,
	}}
	if withPool.checkOperator() != nil {
		return c
	}
	return withPool
}
