package txcmd

import (
	"context"
	"errors"
	"fmt"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	authclient "github.com/cosmos/cosmos-sdk/x/auth/client"
	authcli "github.com/cosmos/cosmos-sdk/x/auth/client/cli"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// SimulateCommand is the SDK's, except that it can simulate for a multisig account and for a bare address.
func SimulateCommand() *cobra.Command {
	cmd := authcli.GetSimulateCmd()
	connect := func(cmd *cobra.Command) (client.Context, error) {
		_, err := openKeyring(cmd)
		conn := client.GetClientContextFromCmd(cmd)
		if err := errors.Join(err, client.SetCmdClientContext(cmd, conn.WithGenerateOnly(true))); err != nil {
			return conn, err
		}
		if conn, err = signerContext(cmd, true); err == nil && conn.FromAddress.Empty() {
			err = errNoSigner
		}
		return conn, err
	}
	return kit.Run(cmd, connect, func(ctx context.Context, c kit.Call) error {
		tx, err := authclient.ReadTxFromFile(c.Conn, c.Arg(0))
		if err != nil {
			return err
		}
		p, err := newPayer(c)
		if err != nil {
			return err
		}
		sender, err := p.sender()
		if err != nil {
			return err
		}
		simulation, err := sender.Simulate(ctx, tx.GetMsgs()...)
		if err != nil {
			return err
		}
		return c.Conn.PrintProto(&txtypes.SimulateResponse{GasInfo: &simulation.GasInfo, Result: simulation.Result})
	})
}

// BroadcastCommand is the SDK's, except that it fails if the node refuses the transaction, and outlasts a lost
// reply.
func BroadcastCommand() *cobra.Command {
	cmd := authcli.GetBroadcastCommand()
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return runUnchanged(cmd, func() error { return run(cmd, args) })
	}
	return cmd
}

// runUnchanged lets a command of the SDK do its own sending. It would print a refusal as its result and succeed,
// so a script would carry on.
func runUnchanged(cmd *cobra.Command, run func() error) error {
	conn := client.GetClientContextFromCmd(cmd)
	node := &watchedNode{CometRPC: conn.Client, chain: host.New(conn.WithBroadcastMode(flags.BroadcastSync))}
	markApplied(cmd, flags.FlagNode)
	if err := client.SetCmdClientContext(cmd, conn.WithClient(node)); err != nil {
		return err
	}
	err := run()
	if node.failure != nil {
		return exitFor(kit.Call{Cmd: cmd, Conn: conn}, node.failure)
	}
	return err
}

// watchedNode broadcasts as [host.Client.Broadcast] does, and keeps the last failure.
type watchedNode struct {
	client.CometRPC
	chain   *host.Client
	failure error
}

func (n *watchedNode) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	answer, err := n.chain.Broadcast(ctx, tx)
	switch {
	case err == nil:
	case answer == nil:
		n.failure = err
		return nil, err
	case errors.Is(err, sdkerrors.ErrTxInMempoolCache):
		n.failure = fmt.Errorf("the node has seen this transaction before, and it cannot run twice: `wowd query wait-tx %X` shows how it ended", tx.Hash())
	default:
		n.failure = fmt.Errorf("the node refused the transaction: %w", err)
	}
	return &coretypes.ResultBroadcastTx{Code: answer.Code, Codespace: answer.Codespace, Log: answer.RawLog, Hash: tx.Hash()}, nil
}
