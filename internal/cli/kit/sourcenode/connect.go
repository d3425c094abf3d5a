// Package sourcenode connects a command to the user's Dogecoin or Bitcoin node, as the --source flags and
// config/source.toml say, and builds proofs of transactions from it.
package sourcenode

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/source/networks"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Optional returns a function that calls [Connect], or nil if the user has named no source node.
// It is for commands that can do without one.
func Optional(c kit.Call) guide.Source {
	_, err := os.Stat(filepath.Join(c.Conn.HomeDir, "config", "source.toml"))
	if flagValue(c, sourceURLFlag) == "" && errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return func(ctx context.Context, network string) (*rpc.Client, error) { return Connect(ctx, c, network) }
}

// Connect connects to the source node, and refuses one that is pruned or still syncing. If a
// network is named, the node must be on it.
func Connect(ctx context.Context, c kit.Call, networkName string) (*rpc.Client, error) {
	node, err := ConnectUnchecked(ctx, c, networkName)
	if err != nil {
		return nil, err
	}
	if _, err := node.Ready(ctx); err != nil {
		node.Close()
		return nil, fmt.Errorf("source node: %w", err)
	}
	return node, nil
}

// ConnectUnchecked is [Connect] for a command that asks the node whether it is ready itself.
func ConnectUnchecked(ctx context.Context, c kit.Call, networkName string) (*rpc.Client, error) {
	config, err := sourceConfig(c)
	if err != nil {
		return nil, err
	}
	if networkName == "" {
		config.Network, err = detectNetwork(ctx, config)
	} else {
		config.Network, err = networks.ByName(networkName)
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
	config.Network = nakamoto.Dogecoin // any network will do, as a block hash reads the same on all
	node, err := rpc.New(config)
	if err != nil {
		return nil, fmt.Errorf("source node: %w", err)
	}
	defer node.Close()
	genesis, err := node.BlockHash(ctx, 0)
	if err != nil {
		return nil, fmt.Errorf("source node: %w", err)
	}
	network, err := networks.OfNode(node.String(), genesis)
	if err != nil {
		return nil, fmt.Errorf("source node: %w", err)
	}
	return network, nil
}
