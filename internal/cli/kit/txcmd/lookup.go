package txcmd

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/rpc"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authcli "github.com/cosmos/cosmos-sdk/x/auth/client/cli"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// maxPipedBytes is well above what a command prints of one transaction.
const maxPipedBytes = 16 << 20

var pipedHash = regexp.MustCompile(`(?m)(?:"txhash"|^txhash): *"?([0-9A-Fa-f]+)`)

// WaitCommand is the SDK's wait-tx, except that it needs neither an index nor a websocket, and never says that a
// transaction is in no block when it cannot know.
func WaitCommand() *cobra.Command {
	cmd := rpc.WaitTxCmd()
	cmd.Long = fmt.Sprintf("Wait for a transaction's block, and print its result.\nIf none is found in time, the exit status is %d: it may still run.", ExitUnknown)
	return kit.Run(cmd, client.GetClientQueryContext, func(ctx context.Context, c kit.Call) error {
		hash, err := hashToAwait(c)
		if err != nil {
			return err
		}
		timeout, err := cmd.Flags().GetDuration(rpc.TimeoutFlag)
		if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		height, result, err := host.New(c.Conn).Await(ctx, hash)
		if err != nil {
			return kit.Exit{Status: ExitUnknown, Reason: fmt.Sprintf("the outcome of transaction %X is unknown: %s. Try again, or on another node", hash, c.Explain(err))}
		}
		logs, _ := sdk.ParseABCILogs(result.Log) // most logs are plain text
		return c.Conn.PrintProto(&sdk.TxResponse{
			Height: height, TxHash: fmt.Sprintf("%X", hash), Codespace: result.Codespace, Code: result.Code, Data: fmt.Sprintf("%X", result.Data),
			RawLog: result.Log, Logs: logs, Info: result.Info, GasWanted: result.GasWanted, GasUsed: result.GasUsed, Events: result.Events,
		})
	})
}

func hashToAwait(c kit.Call) ([]byte, error) {
	text := c.Arg(0)
	if len(c.Args) == 0 {
		piped, err := io.ReadAll(io.LimitReader(c.Cmd.InOrStdin(), maxPipedBytes))
		match := pipedHash.FindSubmatch(piped)
		if match == nil {
			return nil, errors.Join(errors.New("the input has no txhash: give a hash, or pipe in what a tx command prints"), err)
		}
		text = string(match[1])
	}
	hash, err := hex.DecodeString(text)
	if err != nil || len(hash) != 32 {
		return nil, fmt.Errorf("%.70q is not a transaction's hash, which is 64 hex digits", text)
	}
	return hash, nil
}

// LookUpCommand is the SDK's query tx, whose "not found" would pass for "did not run".
func LookUpCommand() *cobra.Command {
	cmd := authcli.QueryTxCmd()
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if host.HasNoIndex(err) || err != nil && strings.HasSuffix(err.Error(), ") not found") {
			return fmt.Errorf("%w. It may have run all the same, or may yet: `wowd query wait-tx HASH` waits for it, and needs no index", err)
		}
		return err
	}
	return cmd
}
