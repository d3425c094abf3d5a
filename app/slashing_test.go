package app_test

import (
	"slices"
	"testing"
	"time"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/crypto/keys/ed25519"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

const oneStake = 1_000_000

// offender is a second validator, which has 1 STAKE of its own.
type offender struct {
	*testapp.Chain
	t        *testing.T
	operator testapp.Account
	key      cryptotypes.PubKey
}

func newOffender(t *testing.T) *offender {
	chain := testapp.New(t)
	o := &offender{chain, t, chain.Accounts[0], ed25519.GenPrivKeyFromSecret([]byte("offender")).PubKey()}
	require.NoError(t, o.create())
	o.Advance(3*time.Second, 3)
	return o
}

func (o *offender) create() error {
	zero := math.LegacyZeroDec()
	msg, err := stakingtypes.NewMsgCreateValidator(o.address().String(), o.key, testapp.Stake(oneStake)[0],
		stakingtypes.Description{Moniker: "offender"}, stakingtypes.NewCommissionRates(zero, zero, zero), math.OneInt())
	require.NoError(o.t, err)
	_, err = o.Deliver(o.operator, msg)
	return err
}

func (o *offender) address() sdk.ValAddress { return sdk.ValAddress(o.operator.Address) }

func (o *offender) delegate(from testapp.Account, stake int64) {
	o.MustDeliver(from, stakingtypes.NewMsgDelegate(from.String(), o.address().String(), testapp.Stake(stake * oneStake)[0]))
	o.Advance(3*time.Second, 3)
}

func (o *offender) undelegate(from testapp.Account, stake int64) {
	o.MustDeliver(from, stakingtypes.NewMsgUndelegate(from.String(), o.address().String(), testapp.Stake(stake * oneStake)[0]))
	o.Advance(3*time.Second, 3)
}

func (o *offender) redelegate(from testapp.Account, stake int64) {
	o.MustDeliver(from, stakingtypes.NewMsgBeginRedelegate(from.String(), o.address().String(), o.Validator().String(), testapp.Stake(stake * oneStake)[0]))
	o.Advance(3*time.Second, 3)
}

func (o *offender) state() stakingtypes.Validator {
	validator, err := o.App.StakingKeeper.GetValidator(o.Context(), o.address())
	require.NoError(o.t, err)
	return validator
}

// signTwice returns what CometBFT would report of two votes in the last block.
func (o *offender) signTwice() abci.Misbehavior {
	return abci.Misbehavior{
		Type: abci.MisbehaviorType_DUPLICATE_VOTE, Height: o.Height(), Time: o.Now(),
		Validator: abci.Validator{Address: o.key.Address(), Power: o.state().ConsensusPower(sdk.DefaultPowerReduction)},
	}
}

// report commits a block with the evidence, and returns the ustake that it burned.
func (o *offender) report(evidence ...abci.Misbehavior) int64 {
	before := supply(o.Chain)
	o.NextBlockWithEvidence(time.Second, evidence...)
	return before.Sub(supply(o.Chain)).Int64()
}

func (o *offender) isTombstoned() bool {
	return o.App.SlashingKeeper.IsTombstoned(o.Context(), sdk.ConsAddress(o.key.Address()))
}

func (o *offender) unbonding(of testapp.Account) (balances []int64) {
	unbonding, err := o.App.StakingKeeper.GetUnbondingDelegation(o.Context(), of.Address, o.address())
	require.NoError(o.t, err)
	for _, entry := range unbonding.Entries {
		balances = append(balances, entry.Balance.Int64()/oneStake)
	}
	return balances
}

func TestADoubleSignIsSlashedOnceAndItsValidatorNeverReturns(t *testing.T) {
	for _, kind := range []abci.MisbehaviorType{abci.MisbehaviorType_DUPLICATE_VOTE, abci.MisbehaviorType_LIGHT_CLIENT_ATTACK} {
		t.Run(kind.String(), func(t *testing.T) {
			o := newOffender(t)
			o.delegate(o.operator, 999)
			first := o.signTwice()
			first.Type = kind
			o.NextBlock(time.Second)
			second := o.signTwice()

			require.EqualValues(t, 50*oneStake, o.report(first, first))
			require.True(t, o.isTombstoned())
			require.True(t, o.state().Jailed)
			require.Equal(t, stakingtypes.Unbonding, o.state().Status)
			require.Zero(t, o.report(second, first))

			o.Chain = o.ExportImport()
			require.Zero(t, o.report(first))
			o.NextBlock(100 * 365 * 24 * time.Hour)
			_, err := o.Deliver(o.operator, slashingtypes.NewMsgUnjail(o.address().String()))
			require.ErrorIs(t, err, slashingtypes.ErrValidatorJailed)

			// With its last delegation the validator goes, and only its key is remembered.
			o.undelegate(o.operator, 950)
			require.ErrorIs(t, o.create(), slashingtypes.ErrValidatorTombstoned)
			o.key = ed25519.GenPrivKeyFromSecret([]byte("another")).PubKey()
			require.NoError(t, o.create())
		})
	}
}

func TestADoubleSignSlashesStakeThatLeftAfterItAndSparesWhatLeftBefore(t *testing.T) {
	o := newOffender(t)
	bob := o.Accounts[1]
	o.delegate(bob, 999)
	o.undelegate(bob, 100)
	o.redelegate(bob, 100)
	evidence := o.signTwice()
	o.undelegate(bob, 200)
	o.redelegate(bob, 400)

	require.EqualValues(t, (10+20+10)*oneStake, o.report(evidence))
	require.Equal(t, []int64{100, 190}, o.unbonding(bob))
	require.EqualValues(t, 190*oneStake, o.state().Tokens.Int64())
}

func TestReportingItselfForAHeightOfLittlePowerSavesAValidatorNothing(t *testing.T) {
	t.Run("before its stake came", func(t *testing.T) {
		o := newOffender(t)
		small := o.signTwice()
		o.delegate(o.operator, 999)
		large := o.signTwice()
		o.undelegate(o.operator, 400)
		require.EqualValues(t, 50*oneStake, o.report(small))
		require.Zero(t, o.report(large))
	})
	t.Run("after its stake left", func(t *testing.T) {
		o := newOffender(t)
		bob := o.Accounts[1]
		o.delegate(bob, 1099)
		o.undelegate(bob, 100)
		o.Advance(time.Minute, 20)
		large := o.signTwice()
		o.undelegate(bob, 500)
		o.redelegate(bob, 400)
		small := o.signTwice()
		o.undelegate(bob, 40)
		o.redelegate(bob, 40)

		require.EqualValues(t, 5*oneStake, o.report(small))
		require.EqualValues(t, 45*oneStake, o.report(large))
		require.Equal(t, []int64{100, 475, 38}, o.unbonding(bob))
		require.Zero(t, o.report(large, small))
	})
}

func TestEverEarlierEvidenceMakesTheChainReadTheUnbondingsOnlyAFewTimes(t *testing.T) {
	o := newOffender(t)
	var evidence []abci.Misbehavior
	for range 64 {
		evidence = append(evidence, o.signTwice())
		o.NextBlock(time.Second)
	}
	reaches := map[int64]bool{}
	for _, earlier := range slices.Backward(evidence) {
		o.report(earlier)
		info, err := o.App.SlashingKeeper.GetValidatorSigningInfo(o.Context(), sdk.ConsAddress(o.key.Address()))
		require.NoError(t, err)
		require.Less(t, info.StartHeight, earlier.Height)
		reaches[info.StartHeight] = true
	}
	require.LessOrEqual(t, len(reaches), 7)
}

func TestEvidenceCountsUntilItIsTooOldInBothTimeAndBlocks(t *testing.T) {
	const age, blocks = time.Hour, 5
	for name, test := range map[string]struct {
		after    time.Duration
		blocks   int
		punished bool
	}{
		"old in time alone":   {2 * age, blocks, true},
		"old in blocks alone": {age - time.Second, 2 * blocks, true},
		"old in both":         {age, blocks + 1, false},
	} {
		t.Run(name, func(t *testing.T) {
			o := newOffender(t)
			o.Write(func(ctx sdk.Context) {
				params := o.App.GetConsensusParams(ctx)
				params.Evidence.MaxAgeDuration, params.Evidence.MaxAgeNumBlocks = age, blocks
				require.NoError(t, o.App.StoreConsensusParams(ctx, params))
			})
			evidence := o.signTwice()
			o.Advance(test.after, test.blocks)
			require.Equal(t, test.punished, o.report(evidence) > 0)
			require.Equal(t, test.punished, o.isTombstoned())
		})
	}
}

func TestOnANewChainEvidenceCountsForTheWholeUnbondingTime(t *testing.T) {
	chain := testapp.New(t)
	unbonding, err := chain.App.StakingKeeper.UnbondingTime(chain.Context())
	require.NoError(t, err)
	require.Equal(t, unbonding, chain.App.GetConsensusParams(chain.Context()).Evidence.MaxAgeDuration)
}

func TestEvidenceWithNobodyToSlashDoesNotHaltTheChain(t *testing.T) {
	t.Run("an unknown key or kind", func(t *testing.T) {
		o := newOffender(t)
		stranger, unknown := o.signTwice(), o.signTwice()
		stranger.Validator.Address, unknown.Type = make([]byte, 20), abci.MisbehaviorType_UNKNOWN
		require.Zero(t, o.report(stranger, unknown))
		require.False(t, o.isTombstoned())
	})
	for name, delegated := range map[string]bool{"an unbonded validator": true, "a removed validator": false} {
		t.Run(name, func(t *testing.T) {
			o := newOffender(t)
			if delegated {
				o.delegate(o.Accounts[1], 100)
			}
			evidence := o.signTwice()
			o.undelegate(o.operator, 1)
			o.NextBlock(stakingtypes.DefaultUnbondingTime)
			require.Zero(t, o.report(evidence))
			require.True(t, o.isTombstoned())
		})
	}
}

func TestADoubleSignAfterARestartSparesWhatLeftOnTheOldChain(t *testing.T) {
	o := newOffender(t)
	bob := o.Accounts[1]
	o.delegate(bob, 1000)
	o.undelegate(bob, 1000)
	o.Advance(20*24*time.Hour, 5)
	genesis, err := o.App.Export(app.ExportOptions{ForZeroHeight: true})
	require.NoError(t, err)
	o.Chain = o.Import(genesis)
	o.NextBlock(time.Second)
	o.report(o.signTwice())
	require.Equal(t, []int64{1000}, o.unbonding(bob))
}
