package source

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/bridge"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// onWallet makes cmd run against a node that is ready, and says so if it has no wallet.
func onWallet(cmd *cobra.Command, run action) *cobra.Command {
	return onNode(cmd, sourcenode.Connect, func(ctx context.Context, c kit.Call, node *rpc.Client) error {
		err := run(ctx, c, node)
		if errors.Is(err, rpc.ErrNoWallet) {
			return fmt.Errorf("%s has no wallet, which this command needs: use any other %s wallet instead", node, node.Network().Coin())
		}
		return err
	})
}

// canWatchAddresses reports whether the node can be told to watch an address. Off regtest the rescan would
// take hours, and Bitcoin Core keeps no watched address in a wallet that has keys.
func canWatchAddresses(node *rpc.Client) bool { return node.Network() == nakamoto.DogecoinRegtest }

func newAddressCommand() *cobra.Command {
	cmd := kit.New("new-address", "Print a fresh address of the node's wallet.", "ADDRESS=$(wowd source new-address)")
	return onWallet(cmd, func(ctx context.Context, c kit.Call, node *rpc.Client) error {
		address, err := node.NewAddress(ctx)
		if err != nil {
			return err
		}
		return c.Print(map[string]string{"address": address}, address)
	})
}

func balanceCommand() *cobra.Command {
	cmd := kit.New("balance [ADDRESS]", `Show what the node's wallet can spend, or what one address holds.

A Dogecoin regtest node is told to watch the address. Any other knows only of
addresses that its wallet owns or watches already.`,
		"wowd source balance", `wowd source balance "$ADDRESS"`)
	return onWallet(cmd, func(ctx context.Context, c kit.Call, node *rpc.Client) error {
		confirmed, unconfirmed, err := holdings(ctx, c, node)
		if err != nil {
			return err
		}
		line := bridgetypes.FormatCoins(confirmed, node.Network())
		if unconfirmed.IsPositive() {
			line += fmt.Sprintf(", and %s unconfirmed", nakamoto.FormatAmount(unconfirmed.BigInt()))
		}
		return c.Print(map[string]string{
			"balance": nakamoto.FormatAmount(confirmed.BigInt()), "unconfirmed": nakamoto.FormatAmount(unconfirmed.BigInt()),
		}, line)
	})
}

func holdings(ctx context.Context, c kit.Call, node *rpc.Client) (confirmed, unconfirmed math.Int, err error) {
	confirmed, unconfirmed = math.ZeroInt(), math.ZeroInt()
	if len(c.Args) == 0 {
		balance, err := node.Balance(ctx)
		return math.NewIntFromBigIntMut(balance), unconfirmed, err
	}
	address, err := display.ParseAddress(node.Network(), "address", c.Arg(0))
	if err != nil {
		return confirmed, unconfirmed, err
	}
	// The wallet refuses an address that it has the key of.
	if canWatchAddresses(node) {
		if err := node.ImportAddress(ctx, address, true); err != nil && !rpc.HasCode(err, rpc.CodeWallet) {
			return confirmed, unconfirmed, err
		}
	}
	outputs, err := node.ListUnspent(ctx, 0, address)
	if err == nil && len(outputs) == 0 && !canWatchAddresses(node) {
		c.Note("The node sees the coins of an address only if its wallet owns or watches it.")
	}
	for _, output := range outputs {
		if output.Confirmations > 0 {
			confirmed = confirmed.AddRaw(output.Value)
		} else {
			unconfirmed = unconfirmed.AddRaw(output.Value)
		}
	}
	return confirmed, unconfirmed, err
}

func sendCommand() *cobra.Command {
	cmd := kit.New("send AMOUNT ADDRESS", `Pay from the node's wallet, and print the txid.

AMOUNT is in whole coins, such as 12.5; the miner's fee comes on top. With a memo,
the payment is output 0. "wowd query bridge lock-memo" and "payment-memo" make memos.`,
		`wowd source send 500 "$HEAD"`, `wowd source send 500 "$HEAD" --memo "$MEMO"`)
	memoHex := cmd.Flags().String("memo", "", "data for an OP_RETURN output, in hex")
	yes := cmd.Flags().BoolP("yes", "y", false, "pay even though the node is not on regtest")
	return onWallet(cmd, func(ctx context.Context, c kit.Call, node *rpc.Client) error {
		network := node.Network()
		amount, amountErr := display.ParseAmount(c.Arg(0))
		address, addressErr := display.ParsePayee(network, "address", c.Arg(1), amount)
		if err := errors.Join(amountErr, addressErr); err != nil {
			return err
		}
		memo, err := hex.DecodeString(*memoHex)
		smallest, largest := math.NewInt(network.MinPayment()), math.NewInt(network.MaxAmount())
		switch {
		case err != nil || c.Given("memo") && len(memo) == 0:
			return errors.New("--memo must be one or more bytes in hex")
		case amount.LT(smallest) || amount.GT(largest):
			return fmt.Errorf("%s carries from %s to %s", network.Name(), bridgetypes.FormatCoins(smallest, network), bridgetypes.FormatCoins(largest, network))
		case isLockMemo(memo):
			c.Note(bridge.MemoWarning)
		}
		if !node.OnRegtest() && !*yes {
			return fmt.Errorf("the node is on %s: add --yes to pay %s from its wallet", network.Name(), bridgetypes.FormatCoins(amount, network))
		}

		var txid chainhash.Hash
		if len(memo) == 0 {
			txid, err = node.SendToAddress(ctx, address, amount.Int64())
		} else {
			txid, err = node.SendWithMemo(ctx, address, amount.Int64(), memo)
		}
		if errors.Is(err, rpc.ErrUnreachable) {
			return fmt.Errorf("the payment may have gone out, so check the wallet before paying again: %w", err)
		} else if err != nil {
			return err
		}
		return c.Print(map[string]string{"txid": txid.String()}, txid.String())
	})
}

// isLockMemo reports whether some peg would read the data as a lock memo.
func isLockMemo(data []byte) bool {
	tagSize := len(bridgetypes.NewMemoTag("", 0))
	output, err := wallet.MemoOutput(data)
	if err != nil || len(data) < tagSize {
		return false
	}
	memo, err := bridgetypes.ReadMemo(&wire.MsgTx{TxOut: []*wire.TxOut{output}}, data[:tagSize])
	return err == nil && memo.Lock != nil
}
