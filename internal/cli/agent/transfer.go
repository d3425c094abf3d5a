package agent

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/agent/daemon"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func topUpCommand() *cobra.Command {
	cmd := kit.New("top-up BRIDGE [AMOUNT]", `Pay one of an Operator's heads from its fee address.

The amount defaults to what the head lacks. The payment carries the own memo, so
it never mints and is never refunded. It is safe beside a running agent.`,
		"wowd agent top-up 7", "wowd agent top-up 7 250")
	return withTransfer(cmd, func(args []string) (t operator.Transfer, _ error) {
		bridge, err := display.ParseNumber[uint64]("the bridge", args[0])
		t = operator.Transfer{Kind: operator.TopUp, Bridges: []uint64{bridge}}
		if err != nil || len(args) == 1 {
			return t, err
		}
		amount, err := display.ParseAmount(args[1])
		if err != nil {
			return t, err
		} else if !amount.IsPositive() || !amount.IsInt64() {
			return t, errors.New("the amount must be positive, and fit in one output")
		}
		t.Amount = amount.Int64()
		return t, nil
	})
}

func sweepCommand() *cobra.Command {
	cmd := kit.New("sweep ADDRESS", `Take an Operator's own coins out of its heads.

Those are the coins that were retired or paid for in collateral, and top-ups that
are no longer needed. What a bridge's tokens and withdrawals need always stays.
It is safe beside a running agent.`,
		"wowd agent sweep ADDRESS", "wowd agent sweep ADDRESS --bridge 7 --unminted", "wowd agent sweep ADDRESS --fee-address")
	bridges := cmd.Flags().StringSlice("bridge", nil, "sweep only these bridges, with commas between")
	unminted := cmd.Flags().Bool("unminted", false, "also take what others paid to those bridges and has not minted, to return it by hand")
	fees := cmd.Flags().Bool("fee-address", false, "empty the fee address instead, once every pool and bridge is closed")
	return withTransfer(cmd, func(args []string) (operator.Transfer, error) {
		t := operator.Transfer{Kind: operator.SweepHeads, To: args[0], Unminted: *unminted}
		if *fees {
			t.Kind = operator.SweepFees
			if *unminted || len(*bridges) > 0 {
				return t, errors.New("--fee-address sweeps no head, so it takes neither --bridge nor --unminted")
			}
		}
		for _, text := range *bridges {
			id, err := display.ParseNumber[uint64]("--bridge", text)
			if err != nil {
				return t, err
			}
			t.Bridges = append(t.Bridges, id)
		}
		return t, nil
	})
}

// sentLine is a transaction as JSON shows it. Amounts are in base units.
type sentLine struct {
	Txid   string `json:"txid"`
	To     string `json:"to"`
	Amount int64  `json:"amount,string"`
	Fee    int64  `json:"fee,string"`
}

// withTransfer makes cmd run the transfer that its arguments describe, and print what was sent.
func withTransfer(cmd *cobra.Command, parse func(args []string) (operator.Transfer, error)) *cobra.Command {
	wantsJSON := withOutput(cmd)
	return withSettings(cmd, func(ctx context.Context, home string, config daemon.Config, args []string) error {
		asJSON, formatErr := wantsJSON()
		transfer, err := parse(args)
		if err := errors.Join(formatErr, err); err != nil {
			return err
		}
		if err := resolveSource(home, &config.Source); err != nil {
			return err
		}
		sent, network, err := daemon.Transfer(ctx, daemon.Options{Home: home, Config: config, Input: cmd.InOrStdin(), Output: cmd.ErrOrStderr()}, transfer)
		if err != nil && len(sent) == 0 {
			return err
		}
		return errors.Join(printSent(cmd, sent, network, asJSON), err)
	})
}

func printSent(cmd *cobra.Command, sent []operator.Sent, network *nakamoto.Network, asJSON bool) error {
	if asJSON {
		lines := make([]sentLine, len(sent))
		for i, each := range sent {
			lines[i] = sentLine(each)
		}
		return json.NewEncoder(cmd.OutOrStdout()).Encode(lines)
	}
	text := ""
	format := func(amount int64) string { return bridgetypes.FormatCoins(math.NewInt(amount), network) }
	for _, each := range sent {
		text += fmt.Sprintf("Sent %s to %s in transaction %s, for a fee of %s.\n", format(each.Amount), each.To, each.Txid, format(each.Fee))
	}
	if len(sent) == 0 {
		text = "There is nothing to sweep that is worth its fee.\n"
	}
	_, err := fmt.Fprint(cmd.OutOrStdout(), text)
	return err
}
