package simulation

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand"
	"slices"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/baseapp"
	simtestutil "github.com/cosmos/cosmos-sdk/testutil/sims"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	simtypes "github.com/cosmos/cosmos-sdk/types/simulation"
	"github.com/cosmos/cosmos-sdk/x/simulation"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// operation is something that a user may do on either chain. It does nothing if the state does not allow it.
type operation struct {
	weight int
	play   func(*turn)
}

// turn is one operation under way. It reads the host only through queries, as a user would.
type turn struct {
	*chain
	host.Queries
	r       *rand.Rand
	ctx     sdk.Context
	outcome simtypes.OperationMsg
}

func (c *chain) weighted(module string, op operation) simtypes.WeightedOperation {
	return simulation.NewWeightedOperation(op.weight, func(
		r *rand.Rand, base *baseapp.BaseApp, ctx sdk.Context, _ []simtypes.Account, _ string,
	) (simtypes.OperationMsg, []simtypes.FutureOperation, error) {
		for _, source := range c.sources {
			source.catchUp(r, ctx.BlockTime())
		}
		queries := host.NewQueries(&baseapp.QueryServiceTestHelper{GRPCQueryRouter: base.GRPCQueryRouter(), Ctx: ctx})
		this := &turn{chain: c, Queries: queries, r: r, ctx: ctx, outcome: simtypes.NoOpMsg(module, "none", "")}
		op.play(this)
		return this.outcome, nil, nil
	})
}

func (t *turn) user() simtypes.Account { return pick(t.r, t.users...) }

// userAt returns the user with an address.
func (t *turn) userAt(address string) simtypes.Account {
	return t.users[slices.IndexFunc(t.users, func(user simtypes.Account) bool { return user.AddressBech32 == address })]
}

// userOtherThan returns any user but the one with an address.
func (t *turn) userOtherThan(address string) simtypes.Account {
	other, _ := pickWhere(t.r, t.users, func(user simtypes.Account) bool { return user.AddressBech32 != address })
	return other
}

func (t *turn) balance(user simtypes.Account, denom string) math.Int {
	return t.app.BankKeeper.GetBalance(t.ctx, user.Address, denom).Amount
}

// send reports whether the chain took the message. It may refuse only with an error that one of our
// modules registered, or for lack of funds.
func (t *turn) send(signer simtypes.Account, msg sdk.Msg) bool {
	err := t.deliver(signer, msg, t.fee(signer))
	if err == nil {
		return true
	}
	codespace, code, _ := errorsmod.ABCIInfo(err, false)
	ours := slices.Contains([]string{challengetypes.ModuleName, relaytypes.ModuleName, wowtypes.ModuleName, bridgetypes.ModuleName}, codespace)
	require.True(t.t, ours || errors.Is(err, sdkerrors.ErrInsufficientFunds), "height %d: %T %v\nwas refused with: %v", t.last.Height, msg, msg, err)
	t.seen[fmt.Sprintf("refused %s: %v", sdk.MsgTypeURL(msg), errors.Unwrap(errorsmod.ABCIError(codespace, code, "")))]++
	return false
}

// mustSend is for a message that nothing should stand in the way of.
func (t *turn) mustSend(signer simtypes.Account, msg sdk.Msg) {
	require.NoError(t.t, t.deliver(signer, msg, nil), "height %d: %T %v", t.last.Height, msg, msg)
}

// mustFail is for a message that it would be unsafe to take.
func (t *turn) mustFail(signer simtypes.Account, msg sdk.Msg, why string) {
	require.False(t.t, t.send(signer, msg), "height %d: %T %v\nwas taken, though %s", t.last.Height, msg, msg, why)
}

// fee is sometimes a little of any coin, so that the runs also try fees that the chain refuses.
func (t *turn) fee(signer simtypes.Account) sdk.Coins {
	coin, found := pickWhere(t.r, t.app.BankKeeper.GetAllBalances(t.ctx, signer.Address), nil)
	if !found || !oneIn(t.r, 4) {
		return nil
	}
	return sdk.NewCoins(sdk.NewCoin(coin.Denom, amountUpTo(t.r, math.MinInt(coin.Amount, math.NewInt(5000)))))
}

func (t *turn) deliver(signer simtypes.Account, msg sdk.Msg, fee sdk.Coins) error {
	config, account := app.DefaultEncoding().TxConfig, t.app.AccountKeeper.GetAccount(t.ctx, signer.Address)
	tx := must(simtestutil.GenSignedMockTx(t.r, config, []sdk.Msg{msg}, fee, app.BlockGasLimit, chainID,
		[]uint64{account.GetAccountNumber()}, []uint64{account.GetSequence()}, signer.PrivKey))
	gas, result, err := t.app.SimDeliver(config.TxEncoder(), tx)
	t.outcome = simtypes.NewOperationMsg(msg, err == nil, "")

	line := fmt.Sprintf("block %d: %T used %d gas: ", t.last.Height, msg, gas.GasUsed)
	if err != nil {
		t.record = append(t.record, line+err.Error())
		return err
	}
	t.record = append(t.record, fmt.Sprintf("%s%x", line, sha256.Sum256(must(result.Marshal()))))
	t.seen[sdk.MsgTypeURL(msg)]++
	t.seen.addEvents(result.Events)
	return nil
}
