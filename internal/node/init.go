package node

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cosmos/cosmos-sdk/client/flags"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	"github.com/cosmos/cosmos-sdk/x/genutil"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/app"
)

// Identity is how a node is known to others.
type Identity struct {
	NodeID       string
	ConsensusKey cryptotypes.PubKey
}

// Init writes a node's keys and settings into home, keeping any that exist, and a genesis with no account or
// validator. It replaces an existing genesis only if overwrite is set.
func Init(home, chainID, moniker string, overwrite bool) (Identity, error) {
	if err := checkNames(chainID, moniker); err != nil {
		return Identity{}, err
	}
	if path := configPath(home, genesisFile); exists(path) && !overwrite {
		return Identity{}, fmt.Errorf("%s already exists: use --overwrite to replace it", path)
	}
	genesis, err := app.NewGenesis(chainID, app.DefaultGenesisState())
	if err != nil {
		return Identity{}, err
	}
	comet, err := ReadConfig(home, viper.New())
	if err != nil {
		return Identity{}, err
	}
	if err := cmp.Or(CheckNodeKey(comet), CheckValidatorFiles(comet)); err != nil {
		return Identity{}, err
	}
	comet.Moniker = moniker
	identity, err := writeNodeFiles(comet, defaultServerConfig())
	if err != nil {
		return Identity{}, err
	}
	if err := updateClientConfig(home, map[string]string{flags.FlagChainID: chainID}); err != nil {
		return Identity{}, err
	}
	return identity, replaceFile(configPath(home, genesisFile), genesis.SaveAs)
}

// writeNodeFiles writes config.toml, and app.toml and the node's keys unless they exist.
func writeNodeFiles(comet *cmtcfg.Config, server *serverconfig.Config) (identity Identity, err error) {
	defer recoverAsError("write the node's files", &err)
	home := comet.RootDir
	for _, dir := range []string{cmtcfg.DefaultConfigDir, cmtcfg.DefaultDataDir} {
		if err := os.MkdirAll(filepath.Join(home, dir), 0o700); err != nil {
			return Identity{}, err
		}
	}
	cmtcfg.WriteConfigFile(configPath(home, cometFile), comet)
	if path := configPath(home, serverFile); !exists(path) {
		if err := replaceFile(path, func(draft string) error {
			serverconfig.WriteConfigFile(draft, server)
			return nil
		}); err != nil {
			return Identity{}, err
		}
	}
	identity.NodeID, identity.ConsensusKey, err = genutil.InitializeNodeValidatorFiles(comet)
	return identity, err
}

var (
	validChainID = regexp.MustCompile(`^[A-Za-z0-9._-]{1,50}$`)
	// CometBFT wants a moniker in ASCII, and writes it into config.toml unescaped.
	validMoniker = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9 ._-]{0,69}$`)
)

func checkNames(chainID, moniker string) error {
	if !validChainID.MatchString(chainID) {
		return fmt.Errorf("chain id %q: use 1 to 50 letters, digits, dots, dashes or underscores", chainID)
	}
	if !validMoniker.MatchString(moniker) {
		return fmt.Errorf("moniker %q: use 1 to 70 letters, digits, spaces, dots, dashes or underscores, starting with a letter or digit", moniker)
	}
	return nil
}
