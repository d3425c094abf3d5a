package journey

import (
	"context"
	"encoding/json"
	"os"
	"time"

	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

// nodeStatus is what the status command of any Cosmos SDK chain prints, in CometBFT's own encoding.
type nodeStatus struct {
	NodeInfo      json.RawMessage `json:"node_info"`
	SyncInfo      json.RawMessage `json:"sync_info"`
	ValidatorInfo json.RawMessage `json:"validator_info"`
}

func readNodeStatus(ctx context.Context, c kit.Call) (status nodeStatus, err error) {
	ctx, cancel := context.WithTimeout(ctx, querySeconds*time.Second)
	defer cancel()
	answer, err := cmtservice.GetNodeStatus(ctx, c.Conn)
	if err != nil {
		return status, err
	}
	encoded, err := cmtjson.Marshal(answer)
	if err == nil {
		err = json.Unmarshal(encoded, &status)
	}
	return status, err
}

// askedByCosmovisor reports whether this run may be Cosmovisor's "wowd status --home HOME". That inherits the
// node's environment, so a flag that a variable has set does not count.
func askedByCosmovisor(c kit.Call) bool {
	typed := func(flag string) bool {
		return c.Given(flag) && c.Cmd.Flag(flag).Value.String() != os.Getenv(kit.EnvName(flag))
	}
	return os.Getenv("DAEMON_NAME") != "" && len(c.Args) == 0 && !typed(flags.FlagFrom) && !typed(flags.FlagOutput)
}

// printNodeStatus asks the app nothing, since it may have no state yet. It warns of nothing either, because
// Cosmovisor parses standard output and standard error together.
func printNodeStatus(ctx context.Context, c kit.Call) error {
	status, err := readNodeStatus(ctx, c)
	if err != nil {
		return err
	}
	c.Conn.OutputFormat = flags.OutputFormatJSON
	return c.Print(status)
}

// hasNoState reports whether the node still waits for its first block or for a snapshot.
func hasNoState(ctx context.Context, c kit.Call) bool {
	info, err := c.Conn.Client.ABCIInfo(ctx)
	return err == nil && info.Response.LastBlockHeight == 0
}
