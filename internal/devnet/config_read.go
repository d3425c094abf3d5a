package devnet

import (
	"cmp"
	"fmt"

	"github.com/wowbridge/wowbridge"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
)

// ConfigFile is the name of the settings, in the working folder and in a devnet's home.
const ConfigFile = "config.yml"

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

// ParseConfig reads and checks settings. Keys that they leave out have the built-in values; a list
// replaces the built-in one. Errors start with origin.
func ParseConfig(origin, text string) (Config, error) {
	config := Config{origin: origin, text: text}
	if err := settings.Decode(wowbridge.DevnetConfig(), &config); err != nil {
		return Config{}, fmt.Errorf("the built-in %s: %w", ConfigFile, err)
	}
	builtIn := config.Validators[0]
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
	return config, config.check()
}
