package agenttest

import (
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Send sends the user's messages in one transaction, and waits for its block.
func (w *World) Send(msgs ...sdk.Msg) {
	w.T.Helper()
	_, err := w.User.Send(w.Ctx, msgs...)
	require.NoError(w.T, err)
}

// AwaitHostBlock waits until the host has made another block.
func (w *World) AwaitHostBlock() {
	height, err := w.Host.Height(w.Ctx)
	require.NoError(w.T, err)
	require.NoError(w.T, w.Host.AwaitHeight(w.Ctx, height+1))
}

// RelayStatus returns the present status of the devnet's relay.
func (w *World) RelayStatus() relaytypes.RelayStatus {
	status, err := w.Host.RelayStatus(w.Ctx, devnet.RelayID)
	require.NoError(w.T, err)
	return status
}

// Bridge returns a bridge as the host has it now.
func (w *World) Bridge(id uint64) bridgetypes.Bridge {
	res, err := w.Host.Bridge.Bridge(w.Ctx, &bridgetypes.QueryBridgeRequest{BridgeId: id})
	require.NoError(w.T, err)
	return res.Bridge
}

// Tokens returns the user's balance of Denom.
func (w *World) Tokens() int64 {
	balance, err := w.Host.Balance(w.Ctx, w.User.Address(), Denom)
	require.NoError(w.T, err)
	return balance.Amount.Int64()
}

// Withdrawals returns the withdrawals that have a status.
func (w *World) Withdrawals(status bridgetypes.WithdrawalStatus) []bridgetypes.Withdrawal {
	found, err := w.Host.Withdrawals(w.Ctx, bridgetypes.QueryWithdrawalsRequest{Status: status})
	require.NoError(w.T, err)
	return found
}

// Register reserves a bridge for the user.
func (w *World) Register(bridge uint64, amount int64) {
	w.Send(&bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: bridge, Amount: math.NewInt(amount)})
}

// Cross gives the user that many tokens, and leaves the coins in the head of the registration bridge.
func (w *World) Cross(amount int64) {
	w.Register(RegistrationBridge, amount)
	w.Pay(w.Head(RegistrationBridge), amount)
	w.Relay()
	w.Round(w.Reporter)
	require.Equal(w.T, amount, w.Tokens())
}

// Burn opens that many withdrawals of 100 DOGE, and returns the new key that they are all owed to.
func (w *World) Burn(count int) *wallet.Key {
	payee := regtesttest.NewKey(w.T)
	burns := make([]sdk.Msg, count)
	for i := range burns {
		burns[i] = &bridgetypes.MsgBurn{Hodler: w.User.Address(), Amount: sdk.NewInt64Coin(Denom, 100*wallet.DOGE), Address: w.Address(payee)}
	}
	w.Send(burns...)
	return payee
}
