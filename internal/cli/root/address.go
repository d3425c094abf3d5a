package root

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
)

// completeAddresses rewrites the addresses of the node, in the flags and in the settings that will be read from
// client.toml, to the only forms that the SDK can dial.
func completeAddresses(cmd *cobra.Command, home string, settings *viper.Viper) error {
	if flag := cmd.Flags().Lookup(flags.FlagGRPC); flag != nil {
		if err := flag.Value.Set(withoutScheme(flag.Value.String())); err != nil {
			return err
		}
	}
	flag := cmd.Flags().Lookup(flags.FlagNode)
	if flag != nil && flag.Changed && flag.Value.String() != "" {
		url, err := host.NodeURL(flag.Value.String())
		if err != nil {
			return fmt.Errorf("--%s: %w", flag.Name, err)
		}
		settings.Set(flags.FlagNode, url)
		return flag.Value.Set(url)
	}

	path := filepath.Join(home, "config", "client.toml")
	var saved struct{ Node string }
	if text, err := tomlfile.Read(path); err != nil || toml.Unmarshal([]byte(text), &saved) != nil || saved.Node == "" {
		return nil //nolint:nilerr // the SDK writes a missing file, and reports a broken one
	}
	url, err := host.NodeURL(saved.Node)
	if err != nil && flag != nil { // a command without the flag, such as one of keys, calls no node
		return fmt.Errorf("%s: %s: %w", path, flags.FlagNode, err)
	}
	settings.Set(flags.FlagNode, url)
	return nil
}

// withoutScheme returns the host:port of a URL, as gRPC wants it. gRPC's own schemes, such as unix, stay.
func withoutScheme(address string) string {
	switch scheme, rest, _ := strings.Cut(address, "://"); scheme {
	case "tcp", "http", "https":
		return strings.TrimSuffix(rest, "/")
	}
	return address
}
