package relay_test

import (
	"math/big"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestAnyoneCreatesARelayOfEachNetworkForTheFee(t *testing.T) {
	w := newWorld(t, 0)
	for i, name := range []string{"dogecoin", "dogecoin-testnet", "dogecoin-regtest", "bitcoin", "bitcoin-testnet", "bitcoin-regtest"} {
		network, err := nakamoto.NetworkByName(name)
		require.NoError(t, err)
		params, before := types.DefaultRelayParams(network), w.StakeBalance(w.Hodler)
		result := w.MustDeliver(w.Hodler, &types.MsgCreateRelay{
			Creator: w.Hodler.String(), Network: name, Checkpoint: network.Genesis().Bytes(), Params: params,
		})
		require.Equal(t, types.DefaultParams().CreationFee.Amount.Int64(), before-w.StakeBalance(w.Hodler))

		w.RelayID = testapp.Event[*types.EventRelayCreated](t, result).RelayId
		require.EqualValues(t, i+2, w.RelayID)
		relay := w.Relay()
		require.Equal(t, params, relay.Params)
		require.Equal(t, types.ModeListening, relay.Mode)
		require.Equal(t, network.Genesis().Hash.String(), relay.Tip.Hash)
		require.Equal(t, relay.Checkpoint, relay.Tip)
	}
}

func TestABadRelayIsRefused(t *testing.T) {
	w := newWorld(t, 20)
	type msg = types.MsgCreateRelay
	checkpoint := func(edit func(*nakamoto.State)) func(*msg) {
		return func(m *msg) {
			state := w.Source.Tip()
			clear(state.ChainWork[:])
			edit(&state)
			m.Checkpoint = state.Bytes()
		}
	}
	tooLate := uint32(w.Now().Add(3 * time.Hour).Unix())
	for _, c := range []flaw[msg]{
		{types.ErrUnknownNetwork, "choose one of", func(m *msg) { m.Network = strings.Repeat("litecoin", 1000) }},
		{types.ErrUnknownNetwork, "", func(m *msg) { m.Network = "" }},
		{types.ErrInvalidCheckpoint, "0 bytes", func(m *msg) { m.Checkpoint = nil }},
		{types.ErrInvalidCheckpoint, "work is not zero", func(m *msg) { m.Checkpoint = w.Source.Tip().Bytes() }},
		{types.ErrInvalidCheckpoint, "", func(m *msg) { m.Checkpoint = nakamoto.Bitcoin.Genesis().Bytes() }},
		{types.ErrInvalidCheckpoint, "bits", checkpoint(func(s *nakamoto.State) { s.Bits = 0 })},
		{types.ErrFutureTime, "checkpoint", checkpoint(func(s *nakamoto.State) { s.Times[0] = tooLate })},
		{types.ErrInvalidParams, "deposit", func(m *msg) { m.Params = types.RelayParams{} }},
		{types.ErrInvalidParams, "deposit", func(m *msg) { m.Params.Deposit.Amount = math.ZeroInt() }},
		{types.ErrInvalidParams, "negative", func(m *msg) { m.Params.Deposit.Amount = math.NewInt(-1) }},
		{types.ErrInvalidParams, "2^160", func(m *msg) { m.Params.Deposit.Amount = math.NewIntFromBigInt(new(big.Int).Lsh(big.NewInt(1), 255)) }},
		{types.ErrInvalidParams, "not a valid denom", func(m *msg) { m.Params.Deposit.Denom = "!" }},
		{types.ErrInvalidParams, "confirmations", func(m *msg) { m.Params.Confirmations = 0 }},
		{types.ErrInvalidParams, "confirmations", func(m *msg) { m.Params.Confirmations = 1<<32 - 1 }},
		{types.ErrInvalidParams, "recency", func(m *msg) { m.Params.Margin = m.Params.Recency }},
		{types.ErrInvalidParams, "recency", func(m *msg) { m.Params.Recency = 1<<32 - 1 }},
		{types.ErrInvalidParams, "max_extension", func(m *msg) { m.Params.MaxExtension = m.Params.Confirmations + m.Params.Recency }},
		{types.ErrInvalidParams, "max_extension", func(m *msg) { m.Params.MaxExtension = 1<<32 - 1 }},
		{types.ErrInvalidParams, "block_interval", func(m *msg) { m.Params.BlockInterval = -time.Second }},
		{types.ErrInvalidParams, "block_interval must be 1m0s on dogecoin", func(m *msg) {
			m.Network, m.Checkpoint, m.Params.BlockInterval = "dogecoin", nakamoto.Dogecoin.Genesis().Bytes(), time.Second
		}},
		{types.ErrInvalidParams, "host_block_time", func(m *msg) { m.Params.HostBlockTime = 0 }},
		{types.ErrInvalidParams, "evidence_lifetime", func(m *msg) { m.Params.EvidenceLifetime = 0 }},
		{types.ErrInvalidParams, "evidence_lifetime", func(m *msg) { m.Params.EvidenceLifetime = 1<<63 - 1 }},
	} {
		m := w.CreateRelayMsg(w.RelayParams)
		c.spoil(m)
		w.RequireRefused(c.want, w.Stranger, m, c.phrase)
		w.RequireRefused(c.want, w.Stranger, testapp.WithoutZeroFields(t, m))
	}
}

func TestGovernanceChangesTheFeeAndNoRelay(t *testing.T) {
	w := newWorld(t, 0)
	relay, deposit := w.Relay(), w.DepositOf(w.Relayer)
	dear := types.Params{CreationFee: sdk.NewInt64Coin("ustake", 2*testapp.InitialStake)}

	w.RequireRefused(sdkerrors.ErrUnauthorized, w.Stranger, &types.MsgUpdateParams{Authority: w.Stranger.String(), Params: dear})
	require.False(t, w.PassProposal(&types.MsgUpdateParams{Authority: testapp.Governance()}), "a fee needs a denom")
	require.False(t, w.PassProposal(&types.MsgWithdrawDeposit{Relayer: testapp.Governance(), RelayId: w.RelayID, Amount: w.RelayParams.Deposit}))
	require.True(t, w.PassProposal(&types.MsgUpdateParams{Authority: testapp.Governance(), Params: dear}))

	res, err := w.RelayQuery.Params(t.Context(), &types.QueryParamsRequest{})
	require.NoError(t, err)
	require.Equal(t, dear, res.Params)
	w.RequireRefused(sdkerrors.ErrInsufficientFunds, w.Stranger, w.CreateRelayMsg(w.RelayParams))
	relay.Now = w.Clock()
	require.Equal(t, relay, w.Relay())
	require.Equal(t, deposit, w.DepositOf(w.Relayer))
}
