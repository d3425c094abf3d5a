package kit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	sourceURLFlag      = "source-url"
	sourceCookieFlag   = "source-cookie-file"
	sourceUserFlag     = "source-user"
	sourcePasswordFlag = "source-password"
)

// sourceSettings is the content of source.toml.
type sourceSettings struct {
	URL        string `toml:"url"`
	CookieFile string `toml:"cookie_file"`
	User       string `toml:"user"`
	Password   string `toml:"password"`
}

// WithSource adds the flags that [Call.SourceNode] reads.
func WithSource(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String(sourceURLFlag, "", "RPC address of the Dogecoin or Bitcoin node (default: url in config/source.toml)")
	cmd.Flags().String(sourceCookieFlag, "", "that node's .cookie file")
	cmd.Flags().String(sourceUserFlag, "", "that node's RPC user, in place of a cookie")
	cmd.Flags().String(sourcePasswordFlag, "", "that user's password; WOWD_SOURCE_PASSWORD keeps it out of the process list")
	return cmd
}

// OptionalSource returns [Call.SourceNode], or nil if the user has named no source node. It is for
// commands that can do without one.
func (c Call) OptionalSource() guide.Source {
	_, err := os.Stat(filepath.Join(c.Conn.HomeDir, "config", "source.toml"))
	if !c.Given(sourceURLFlag) && errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return c.SourceNode
}

// SourceNode connects to the source node, and refuses one that is pruned or still syncing. If a
// network is named, the node must be on it.
func (c Call) SourceNode(ctx context.Context, networkName string) (*rpc.Client, error) {
	node, err := c.UncheckedSourceNode(ctx, networkName)
	if err != nil {
		return nil, err
	}
	if _, err := node.Ready(ctx); err != nil {
		node.Close()
		return nil, fmt.Errorf("source node: %w", err)
	}
	return node, nil
}

// UncheckedSourceNode is [Call.SourceNode] for a command that asks the node whether it is ready itself.
func (c Call) UncheckedSourceNode(ctx context.Context, networkName string) (*rpc.Client, error) {
	config, err := c.sourceConfig()
	if err != nil {
		return nil, err
	}
	if networkName == "" {
		config.Network, err = detectNetwork(ctx, config)
	} else {
		config.Network, err = nakamoto.NetworkByName(networkName)
	}
	if err != nil {
		return nil, err
	}
	node, err := rpc.New(config)
	if err != nil {
		return nil, fmt.Errorf("source node: %w", err)
	}
	return node, nil
}

func detectNetwork(ctx context.Context, config rpc.Config) (*nakamoto.Network, error) {
	config.Network = nakamoto.Dogecoin // a block hash reads the same on all
	node, err := rpc.New(config)
	if err != nil {
		return nil, fmt.Errorf("source node: %w", err)
	}
	defer node.Close()
	genesis, err := node.BlockHash(ctx, 0)
	if err != nil {
		return nil, fmt.Errorf("source node: %w", err)
	}
	if network, known := nakamoto.NetworkByGenesis(genesis); known {
		return network, nil
	}
	return nil, fmt.Errorf("source node: %s is on an unknown network, with genesis block %s", node, genesis)
}

func (c Call) sourceConfig() (rpc.Config, error) {
	flag := func(name string) string { return c.Cmd.Flags().Lookup(name).Value.String() }
	return ResolveSource(c.Conn.HomeDir, rpc.Config{
		URL: flag(sourceURLFlag), CookieFile: flag(sourceCookieFlag), User: flag(sourceUserFlag), Password: flag(sourcePasswordFlag),
	})
}

// ResolveSource lays what was given over a home's source.toml. The file's credentials go to the file's
// address alone.
func ResolveSource(home string, given rpc.Config) (rpc.Config, error) {
	path := filepath.Join(home, "config", "source.toml")
	saved, err := readSourceSettings(path)
	if err != nil {
		return rpc.Config{}, err
	}
	switch {
	case given.URL == "" && saved.URL == "":
		return rpc.Config{}, fmt.Errorf("no source node is set: give --%s, or set WOWD_SOURCE_URL, or put url in %s, "+
			"with cookie_file or with user and password; `wowd devnet` writes that file in its home", sourceURLFlag, path)
	case given.URL != "" && given.URL != saved.URL:
		saved = sourceSettings{}
	case given.CookieFile != "":
		saved.User, saved.Password = "", "" // or they would beat the cookie
	}
	return rpc.Config{
		URL: cmp.Or(given.URL, saved.URL), CookieFile: cmp.Or(given.CookieFile, saved.CookieFile),
		User: cmp.Or(given.User, saved.User), Password: cmp.Or(given.Password, saved.Password),
	}, nil
}

// readSourceSettings takes a missing file for an empty one. Its errors never quote a value.
func readSourceSettings(path string) (settings sourceSettings, err error) {
	text, err := textfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return settings, nil
	} else if err != nil {
		return settings, err
	}
	err = toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&settings)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		return settings, fmt.Errorf("%s: unknown key %q: the keys are url, cookie_file, user and password", path, strings.Join(unknown.Errors[0].Key(), "."))
	}
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return settings, fmt.Errorf(`%s, line %d: write each setting as key = "value"`, path, line)
	}
	if err != nil {
		return settings, fmt.Errorf("%s: %w", path, err)
	}
	if settings.CookieFile != "" && !filepath.IsAbs(settings.CookieFile) {
		settings.CookieFile = filepath.Join(filepath.Dir(path), settings.CookieFile)
	}
	return settings, nil
}
