package app_test

import (
	"testing"
	"time"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	"github.com/cosmos/cosmos-sdk/crypto/keys/ed25519"
	sdk "github.com/cosmos/cosmos-sdk/types"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func ustake(amount int64) sdk.Coin { return testapp.Stake(amount)[0] }

// another returns a validator of the same chain, which is yet to be created.
func (o *offender) another(account int) *offender {
	operator := o.Accounts[account]
	return &offender{o.Chain, o.t, operator, ed25519.GenPrivKeyFromSecret(operator.Address).PubKey()}
}

func (o *offender) msgCreate(amount int64) sdk.Msg {
	zero := math.LegacyZeroDec()
	msg, err := stakingtypes.NewMsgCreateValidator(o.address().String(), o.key, ustake(amount),
		stakingtypes.Description{Moniker: "another"}, stakingtypes.NewCommissionRates(zero, zero, zero), math.OneInt())
	require.NoError(o.t, err)
	return msg
}

func (o *offender) msgDelegate(from testapp.Account, amount int64) sdk.Msg {
	return stakingtypes.NewMsgDelegate(from.String(), o.address().String(), ustake(amount))
}

func (o *offender) msgRedelegate(from testapp.Account, to *offender, amount int64) sdk.Msg {
	return stakingtypes.NewMsgBeginRedelegate(from.String(), o.address().String(), to.address().String(), ustake(amount))
}

func (o *offender) msgUndelegateOwn(amount int64) sdk.Msg {
	return stakingtypes.NewMsgUndelegate(o.operator.String(), o.address().String(), ustake(amount))
}

// msgCancelOwn cancels an unbonding that began earlier in the next block.
func (o *offender) msgCancelOwn(amount int64) sdk.Msg {
	return stakingtypes.NewMsgCancelUnbondingDelegation(o.operator.String(), o.address().String(), o.Height()+1, ustake(amount))
}

// newDestination returns an unbonded validator with 21 ustake on 20.95 shares. Any slash can leave an uneven rate.
func (o *offender) newDestination() *offender {
	destination, shares := o.another(2), math.LegacyMustNewDecFromStr("20.95")
	o.MustDeliver(destination.operator, destination.msgCreate(21))
	validator := destination.state()
	validator.DelegatorShares = shares
	o.Write(func(ctx sdk.Context) {
		require.NoError(o.t, o.App.StakingKeeper.SetValidator(ctx, validator))
		own := stakingtypes.NewDelegation(destination.operator.String(), validator.OperatorAddress, shares)
		require.NoError(o.t, o.App.StakingKeeper.SetDelegation(ctx, own))
	})
	return destination
}

// simulateUndelegation returns the validator afterwards, the shares that were taken and the ustake that came out.
func simulateUndelegation(t *testing.T, before stakingtypes.Validator, amount int64) (stakingtypes.Validator, math.LegacyDec, int64) {
	shares, err := before.SharesFromTokens(math.NewInt(amount))
	require.NoError(t, err)
	after, returned := before.RemoveDelShares(shares)
	return after, shares, returned.Int64()
}

// msgsToShrinkShares divides the shares of a validator whose only delegator is its operator, and keeps its tokens.
// Each undelegation rounds down by one ustake, which stays behind on fewer shares, and is then cancelled.
func (o *offender) msgsToShrinkShares(factor int64) (msgs []sdk.Msg) {
	state := o.state()
	for goal := state.DelegatorShares.QuoInt64(factor); state.DelegatorShares.GT(goal); {
		for amount := state.Tokens.Int64() - 2; ; amount-- {
			require.Greater(o.t, amount, int64(1), "no undelegation rounds down")
			next, _, returned := simulateUndelegation(o.t, state, amount)
			next, _ = next.AddTokensFromDel(math.NewInt(returned))
			if isUneven := !next.DelegatorShares.QuoInt(next.Tokens).MulInt(next.Tokens).Equal(next.DelegatorShares); returned < amount && isUneven {
				state, msgs = next, append(msgs, o.msgUndelegateOwn(amount), o.msgCancelOwn(returned))
				break
			}
		}
	}
	return msgs
}

// msgsToRoundUp returns undelegations that each round up, and so take about 5e-19 ustake from the other delegators.
func (o *offender) msgsToRoundUp(count int) (msgs []sdk.Msg) {
	state := o.state()
	for range count {
		best, most := int64(1), math.LegacyZeroDec()
		for amount := int64(1); amount <= 21; amount++ {
			_, shares, returned := simulateUndelegation(o.t, state, amount)
			if gain := state.DelegatorShares.MulInt64(amount).Sub(shares.MulInt(state.Tokens)); returned == amount && gain.GT(most) {
				best, most = amount, gain
			}
		}
		state, _, _ = simulateUndelegation(o.t, state, best)
		msgs = append(msgs, o.msgUndelegateOwn(best))
	}
	return msgs
}

// penalties are the two ways in which a block slashes the redelegations of the two blocks before it.
var penalties = map[string]func(*offender, abci.Misbehavior){
	"a double sign": func(o *offender, evidence abci.Misbehavior) { o.report(evidence) },
	"downtime": func(o *offender, evidence abci.Misbehavior) {
		_, err := o.App.FinalizeBlock(&abci.RequestFinalizeBlock{
			Height: o.Height() + 1, Time: o.Now().Add(time.Second),
			DecidedLastCommit: abci.CommitInfo{Votes: []abci.VoteInfo{{Validator: evidence.Validator, BlockIdFlag: cmtproto.BlockIDFlagAbsent}}},
		})
		require.NoError(o.t, err, "the chain halted")
	},
}

// jailAtTheNextMiss stands for a validator that has already missed all the blocks that it may.
func (o *offender) jailAtTheNextMiss() {
	o.Write(func(ctx sdk.Context) {
		params := slashingtypes.DefaultParams()
		params.SignedBlocksWindow, params.MinSignedPerWindow = 2, math.LegacyOneDec()
		require.NoError(o.t, o.App.SlashingKeeper.SetParams(ctx, params))
	})
}

func TestASlashThatEmptiesAnUnbondedDestinationDoesNotHaltTheChain(t *testing.T) {
	for name, punish := range penalties {
		t.Run(name, func(t *testing.T) {
			o := newOffender(t)
			destination := o.newDestination()
			owner := destination.operator
			o.MustDeliver(owner, o.msgDelegate(owner, 1000))
			o.jailAtTheNextMiss()
			evidence := o.signTwice()
			o.MustDeliver(owner, o.msgRedelegate(owner, destination, 1000))
			o.MustDeliver(owner, destination.msgsToShrinkShares(110)...)
			punish(o, evidence)
		})
	}
}

func TestRoundingAtADestinationDoesNotHaltTheChain(t *testing.T) {
	prepare := func(t *testing.T) (*offender, abci.Misbehavior) {
		o := newOffender(t)
		destination, bob := o.newDestination(), o.Accounts[1]
		o.MustDeliver(destination.operator, destination.msgDelegate(destination.operator, 1000))
		o.delegate(bob, 10)
		o.jailAtTheNextMiss()
		evidence := o.signTwice()
		o.MustDeliver(bob, o.msgRedelegate(bob, destination, 10*oneStake))
		o.MustDeliver(destination.operator, destination.msgsToRoundUp(20)...)
		return o, evidence
	}
	for name, punish := range penalties {
		t.Run(name, func(t *testing.T) {
			o, evidence := prepare(t)
			require.NotPanics(t, func() { punish(o, evidence) })
		})
	}
	t.Run("an export for height zero", func(t *testing.T) {
		o, _ := prepare(t)
		require.NotPanics(t, func() {
			_, err := o.App.Export(app.ExportOptions{ForZeroHeight: true})
			require.NoError(t, err)
		})
	})
}

func TestRedelegatingToAValidatorThatIsCreatedAgainSavesNothing(t *testing.T) {
	o := newOffender(t)
	destination := o.newDestination()
	owner := destination.operator
	o.MustDeliver(owner, destination.msgsToShrinkShares(1000)...)
	o.delegate(owner, 999)
	evidence := o.signTwice()

	// The redelegation records few shares, and the new validator then gives one share for each ustake.
	all := destination.state().Tokens.Int64() + 999*oneStake
	o.MustDeliver(owner,
		o.msgRedelegate(owner, destination, 999*oneStake),
		destination.msgUndelegateOwn(all),
		destination.msgCreate(1),
		destination.msgCancelOwn(all))
	require.InDelta(t, 50*oneStake, o.report(evidence), 100)
}

func TestStakeThatMovesTwiceIsSlashedOnce(t *testing.T) {
	o := newOffender(t)
	bob := o.Accounts[1]
	o.delegate(bob, 1000)
	evidence := o.signTwice()
	o.redelegate(bob, 1000)
	o.MustDeliver(bob, stakingtypes.NewMsgUndelegate(bob.String(), o.Validator().String(), ustake(49*oneStake)))
	require.EqualValues(t, 1001*oneStake/20, o.report(evidence))
}

func TestDelegatingMoreThanExistsIsAPlainRefusal(t *testing.T) {
	o := newOffender(t)
	huge := sdk.NewCoin(app.NativeDenom, math.NewIntWithDecimal(1, 76))
	_, err := o.Deliver(o.operator, stakingtypes.NewMsgDelegate(o.operator.String(), o.address().String(), huge))
	require.ErrorContains(t, err, "insufficient funds")
}

func TestGovernanceCannotChangeTheBondCoin(t *testing.T) {
	o := newOffender(t)
	params := stakingtypes.DefaultParams()
	params.BondDenom = "wow/1/100"
	require.False(t, o.PassProposal(&stakingtypes.MsgUpdateParams{Authority: testapp.Governance(), Params: params}))
	params.BondDenom = app.NativeDenom
	require.True(t, o.PassProposal(&stakingtypes.MsgUpdateParams{Authority: testapp.Governance(), Params: params}))
}

func TestNobodyCanDelegateWhereASharePriceWouldRoundTheCoinsAway(t *testing.T) {
	o := newOffender(t)
	destination, bob := o.newDestination(), o.Accounts[1]
	o.delegate(bob, 10)
	o.MustDeliver(destination.operator, destination.msgUndelegateOwn(1))
	cancel := stakingtypes.NewMsgCancelUnbondingDelegation(destination.operator.String(), destination.address().String(), o.Height(), ustake(1))
	// Enough undelegations that round down lead here, where the smallest share costs 20 ustake.
	o.Write(func(ctx sdk.Context) {
		dear := destination.state()
		dear.Tokens, dear.DelegatorShares = math.NewInt(20), math.LegacySmallestDec()
		require.NoError(t, o.App.StakingKeeper.SetValidator(ctx, dear))
	})

	const refusal = "some of these coins would be rounded away"
	_, err := o.Deliver(destination.operator, cancel)
	require.ErrorContains(t, err, refusal)
	for _, msg := range []sdk.Msg{destination.msgDelegate(bob, 39), o.msgRedelegate(bob, destination, 40)} {
		_, err := o.Deliver(bob, msg)
		require.ErrorContains(t, err, refusal)
	}
	// So nobody can lock an operator out of its validator.
	o.MustDeliver(bob, destination.msgDelegate(bob, 40))
}

// newCheapDestination returns a validator of 1 STAKE that was slashed for downtime and topped up again, until
// a ustake bought 1e57 shares.
func (o *offender) newCheapDestination() *offender {
	destination := o.another(2)
	o.MustDeliver(destination.operator, destination.msgCreate(oneStake))
	validator := destination.state()
	penalty := slashingtypes.DefaultSlashFractionDowntime.MulInt64(oneStake).TruncateInt()
	for goal := math.LegacyNewDec(10).Power(57).MulInt64(oneStake); validator.DelegatorShares.LT(goal); {
		validator, _ = validator.RemoveTokens(penalty).AddTokensFromDel(penalty)
	}
	o.Write(func(ctx sdk.Context) {
		require.NoError(o.t, o.App.StakingKeeper.SetValidator(ctx, validator))
		own := stakingtypes.NewDelegation(destination.operator.String(), validator.OperatorAddress, validator.DelegatorShares)
		require.NoError(o.t, o.App.StakingKeeper.SetDelegation(ctx, own))
	})
	return destination
}

func TestNobodyCanDelegateWhereSharesAreCheapEnoughToOverflow(t *testing.T) {
	o := newOffender(t)
	destination, bob := o.newCheapDestination(), o.Accounts[1]
	o.delegate(bob, 10)
	for _, msg := range []sdk.Msg{destination.msgDelegate(bob, oneStake), o.msgRedelegate(bob, destination, oneStake)} {
		_, err := o.Deliver(bob, msg)
		require.ErrorContains(t, err, "slashed too often to take more stake")
	}
}
