// Command roundtrip takes DOGE across a bridge over gRPC, and redeems all that arrives.
// docs/api.md says how to run it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strconv"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	unitsPerCoin = 100_000_000
	pollInterval = 500 * time.Millisecond
)

// route says which bridge to cross.
type route struct {
	peg      uint64
	maxY     string
	fromPool bool
}

func main() {
	node := flag.String("grpc", "127.0.0.1:9090", "the node's gRPC address")
	var way route
	flag.Uint64Var(&way.peg, "peg", 1, "the peg to cross")
	flag.StringVar(&way.maxY, "max-y", "", "the highest rate to accept")
	flag.BoolVar(&way.fromPool, "reserve", false, "reserve from a pool instead of registering an open bridge; needs --max-y")
	flag.Parse()
	if err := run(context.Background(), *node, way, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "roundtrip:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, node string, way route, args []string) error {
	mnemonic := os.Getenv("MNEMONIC")
	if mnemonic == "" || len(args) != 2 || way.fromPool && way.maxY == "" {
		return errors.New("usage: MNEMONIC=... roundtrip [--grpc HOST:PORT] [--peg ID] [[--reserve] --max-y Y] WHOLE_DOGE DOGECOIN_ADDRESS")
	}
	doge, err := strconv.ParseUint(args[0], 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a whole number of DOGE", args[0])
	}
	me, err := connect(node, mnemonic)
	if err != nil {
		return err
	}
	defer me.conn.Close()

	received, err := cross(ctx, me, way, doge)
	if err != nil {
		return fmt.Errorf("cross: %w", err)
	}
	fmt.Println("Received", received)
	if err := redeem(ctx, me, received, args[1]); err != nil {
		return fmt.Errorf("redeem: %w", err)
	}
	return nil
}

func cross(ctx context.Context, me *account, way route, doge uint64) (sdk.Coin, error) {
	amount, obtain := math.NewIntFromUint64(doge).MulRaw(unitsPerCoin), register
	if way.fromPool {
		obtain = reserve
	}
	id, err := obtain(ctx, me, way, amount, amount.MulRaw(99).QuoRaw(100))
	if err != nil {
		return sdk.Coin{}, err
	}
	head, err := headToPay(ctx, me, id, amount)
	if err != nil {
		return sdk.Coin{}, err
	}
	fmt.Printf("Pay %d DOGE to %s\n", doge, head)

	for query := bridgetypes.NewQueryClient(me.conn); ; time.Sleep(pollInterval) {
		res, err := query.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: id})
		if err != nil {
			return sdk.Coin{}, err
		}
		switch bridge := res.Bridge; {
		case bridge.Crossing.GetRecipient() == me.address:
			return sdk.NewCoin(bridge.Denom, bridge.Crossing.Received), nil
		case bridge.Status != bridgetypes.BridgeRegistered || bridge.Registration.GetCrosser() != me.address:
			return sdk.Coin{}, fmt.Errorf("the registration of bridge %d ended without a crossing", bridge.Id)
		}
	}
}

func redeem(ctx context.Context, me *account, amount sdk.Coin, payee string) error {
	var burn bridgetypes.MsgBurnResponse
	if err := me.send(ctx, &bridgetypes.MsgBurn{Hodler: me.address, Amount: amount, Address: payee}, &burn); err != nil {
		return err
	}

	// A burn opens a withdrawal on each bridge that it draws from.
	query := bridgetypes.NewQueryClient(me.conn)
	for _, withdrawal := range burn.Withdrawals {
		for withdrawal.Status == bridgetypes.WithdrawalOpen {
			time.Sleep(pollInterval)
			res, err := query.Withdrawal(ctx, &bridgetypes.QueryWithdrawalRequest{WithdrawalId: withdrawal.Id})
			if err != nil {
				return err
			}
			withdrawal = res.Withdrawal
		}
		outcome := "collateral"
		if withdrawal.Status == bridgetypes.WithdrawalPaid {
			outcome = "DOGE, in " + withdrawal.Txid
		}
		fmt.Printf("Redeemed %s%s for %s\n", withdrawal.Amount, withdrawal.Denom, outcome)
	}
	return nil
}
