package node

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"

	upgradetypes "cosmossdk.io/x/upgrade/types"
	cmtcfg "github.com/cometbft/cometbft/config"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// CometBFT and the SDK load each of a node's files whole, so these checks must come first.

// CheckStartFiles checks the limits on all files that a node reads as it starts.
func CheckStartFiles(config *cmtcfg.Config) error {
	if config.RPC.IsTLSEnabled() {
		if err := cmp.Or(checkKey(config.RPC.CertFile(), filelimit.Settings.CheckFile), checkKey(config.RPC.KeyFile(), filelimit.Settings.CheckFile)); err != nil {
			return err
		}
	}
	if err := cmp.Or(CheckNodeKey(config), CheckValidatorFiles(config), filelimit.AddressBook.CheckJSONFile(config.P2P.AddrBookFile())); err != nil {
		return err
	}
	return CheckAppFiles(config)
}

// CheckAppFiles checks the limits on the files that are read when the app opens.
func CheckAppFiles(config *cmtcfg.Config) error {
	plan := filepath.Join(config.RootDir, cmtcfg.DefaultDataDir, upgradetypes.UpgradeInfoFilename)
	return cmp.Or(filelimit.UpgradeInfo.CheckJSONFile(plan), CheckGenesis(config))
}

// CheckGenesis checks the limits on the node's genesis file.
func CheckGenesis(config *cmtcfg.Config) error {
	return filelimit.Genesis.CheckJSONFile(config.GenesisFile())
}

// CheckNodeKey checks the limits on the key by which peers know the node.
func CheckNodeKey(config *cmtcfg.Config) error {
	return checkKey(config.NodeKeyFile(), filelimit.Settings.CheckJSONFile)
}

// CheckValidatorKey checks the limits on the consensus key.
func CheckValidatorKey(config *cmtcfg.Config) error {
	return checkKey(config.PrivValidatorKeyFile(), filelimit.Settings.CheckJSONFile)
}

// CheckValidatorFiles checks the limits on the consensus key, and on the record of what it last signed.
func CheckValidatorFiles(config *cmtcfg.Config) error {
	return cmp.Or(CheckValidatorKey(config), filelimit.Settings.CheckJSONFile(config.PrivValidatorStateFile()))
}

// checkKey passes over a named pipe. That is how a key is kept off the disk, and a check would use the key up.
func checkKey(path string, check func(string) error) error {
	if info, err := os.Stat(path); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return nil
	}
	return check(path)
}
