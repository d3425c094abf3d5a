package agenttest

import (
	"slices"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/devnet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// reservationsPerTransaction fills most of a host block.
	reservationsPerTransaction = 500
	// headsPerPayment is how many crossings one report can make.
	headsPerPayment = 80
)

// SendAsOperator sends messages from the account of the devnet's Operator in one transaction, and waits for its block.
func (w *World) SendAsOperator(msgs ...sdk.Msg) host.Result {
	w.T.Helper()
	result, err := w.Env(devnet.OperatorAccount).Sender.Send(w.Ctx, msgs...)
	require.NoError(w.T, err)
	return result
}

// OperatorAddress returns the account of the devnet's Operator.
func (w *World) OperatorAddress() string { return w.Env(devnet.OperatorAccount).Sender.Address() }

// OpenPoolWithKey opens a pool of Denom from the Operator's account, with no fee and no daily limit, and returns its
// id. The Operator's agent cannot spend from its heads unless the key is the agent's.
func (w *World) OpenPoolWithKey(key *btcec.PublicKey, collateral int64, edits ...func(*bridgetypes.MsgOpenPool)) uint64 {
	w.T.Helper()
	msg := &bridgetypes.MsgOpenPool{
		Operator: w.OperatorAddress(), PegId: w.Peg.Id, Y: "100", PublicKey: bridgetypes.FormatPoolKey(key),
		Collateral: sdk.NewInt64Coin(w.Peg.CollateralDenom, collateral),
	}
	for _, edit := range edits {
		edit(msg)
	}
	opened, err := host.Response[*bridgetypes.MsgOpenPoolResponse](w.SendAsOperator(msg))
	require.NoError(w.T, err)
	return opened.PoolId
}

// ReserveHeads opens that many bridges from a pool of the devnet's Operator, each reserved for an amount with the user
// as its recipient. The Operator reserves, so they need no deposit. It takes one host block for every 500.
func (w *World) ReserveHeads(poolID uint64, count int, amount int64, edits ...func(*bridgetypes.MsgReserve)) (reserved []*bridgetypes.MsgReserveResponse) {
	w.T.Helper()
	msg := &bridgetypes.MsgReserve{
		Crosser: w.OperatorAddress(), Recipient: w.User.Address(), PegId: w.Peg.Id, PoolId: poolID,
		Amount: math.NewInt(amount), MinReceived: math.OneInt(),
	}
	for _, edit := range edits {
		edit(msg)
	}
	for msgs := range slices.Chunk(slices.Repeat([]sdk.Msg{msg}, count), reservationsPerTransaction) {
		for _, response := range w.SendAsOperator(msgs...).Responses {
			reserved = append(reserved, response.(*bridgetypes.MsgReserveResponse))
		}
	}
	return reserved
}

// PayHeads has the faucet pay an amount to each reserved head, in few transactions, and mines them.
func (w *World) PayHeads(reserved []*bridgetypes.MsgReserveResponse, amount int64) {
	w.T.Helper()
	for some := range slices.Chunk(reserved, headsPerPayment) {
		outputs := make([]*wire.TxOut, len(some))
		for i, each := range some {
			outputs[i] = w.OutputTo(each.Head, amount)
		}
		_, err := w.Miner.Pay(outputs...)
		require.NoError(w.T, err)
		w.Mine(1)
	}
}

// OutputTo returns an output that pays a source address.
func (w *World) OutputTo(address string, amount int64) *wire.TxOut {
	script, err := w.Source.Network().AddressScript(address)
	require.NoError(w.T, err)
	return wire.NewTxOut(amount, script)
}
