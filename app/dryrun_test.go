package app_test

import (
	"bytes"
	"slices"
	"testing"

	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/x/authz"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
)

func TestASimulationGivesWhatTheSDKsWould(t *testing.T) {
	t.Parallel()
	w := testpeg.New(t)
	w.MineEmpty(3)
	alice := w.Accounts[0]
	send := func(amount int64) sdk.Msg {
		return banktypes.NewMsgSend(alice.Address, w.Operator.Address, testapp.Stake(amount))
	}
	delegate := stakingtypes.NewMsgDelegate(alice.String(), w.Validator().String(), testapp.Stake(5)[0])
	pending := w.EncodeBlock(sendWithGas(w.Chain, 200_000), sendWithGas(w.Chain, 200_000))
	compare := func(name string, tx []byte, succeeds bool) {
		req := abci.RequestQuery{Path: "/app/simulate", Data: tx}
		got, err := w.App.Query(t.Context(), new(req))
		require.NoError(t, err)
		want, err := w.App.BaseApp.Query(t.Context(), new(req))
		require.NoError(t, err)
		require.Equal(t, succeeds, got.IsOK(), "%s: %s", name, got.Log)
		if succeeds {
			// The SDK also writes the fields that are not set, which clients of an earlier release may not know.
			require.NotContains(t, string(got.Value), `:""`, name)
			var wanted, simulated sdk.SimulationResponse
			cdc := app.DefaultEncoding().Codec
			require.NoError(t, cdc.UnmarshalJSON(want.Value, &wanted))
			require.NoError(t, cdc.UnmarshalJSON(got.Value, &simulated))
			require.Equal(t, cdc.MustMarshal(&wanted), cdc.MustMarshal(&simulated), name)
			want.Value, got.Value = nil, nil
		}
		require.Equal(t, want, got, name)
	}
	compare("several messages", w.Encode(testapp.NewTx(alice, send(1), delegate, new(authz.NewMsgExec(alice.Address, []sdk.Msg{send(2)})))), true)
	compare("a fee", w.Encode(testapp.Tx{Signer: alice, Msgs: []sdk.Msg{send(1)}, Fee: testapp.Stake(9)}), true)
	compare("typed events", w.Encode(testapp.NewTx(w.Relayer, w.EvidenceMsg(1, 3))), true)
	compare("a message that fails", w.Encode(testapp.NewTx(alice, send(1), send(2*testapp.InitialStake))), false)
	compare("an unknown signer", w.Encode(testapp.NewTx(testapp.NewAccount("nobody"), send(1))), false)
	compare("no message", w.Encode(testapp.NewTx(alice)), false)
	compare("no transaction", []byte("much wow"), false)
	compare("a later sequence", pending[1], false)

	w.Write(func(ctx sdk.Context) {
		params := w.App.GetConsensusParams(ctx)
		params.Block.MaxGas = 300_000
		require.NoError(t, w.App.StoreConsensusParams(ctx, params))
	})
	compare("more gas than a block has", w.Encode(testapp.Tx{Signer: alice, Msgs: slices.Repeat([]sdk.Msg{send(1)}, 50), Gas: 1}), false)

	checked, err := w.App.CheckTx(&abci.RequestCheckTx{Tx: pending[0]})
	require.NoError(t, err)
	require.Zero(t, checked.Code, checked.Log)
	compare("a sequence in the mempool", pending[0], false)
	compare("the sequence after the mempool's", pending[1], true)
}

func TestADryCheckJudgesAsTheMempoolDoesAndUsesNoSequence(t *testing.T) {
	t.Parallel()
	chain := testapp.New(t)
	txs := chain.EncodeBlock(sendWithGas(chain, 200_000), sendWithGas(chain, 200_000))
	forged := bytes.Clone(txs[0])
	forged[len(forged)-1] ^= 1
	for _, c := range []struct {
		name string
		tx   []byte
		code uint32
	}{
		{"a forged signature", forged, sdkerrors.ErrUnauthorized.ABCICode()},
		{"too little gas", chain.Encode(sendWithGas(chain, 100)), sdkerrors.ErrOutOfGas.ABCICode()},
		{"the second transaction too early", txs[1], sdkerrors.ErrWrongSequence.ABCICode()},
		{"the first transaction", txs[0], 0},
		{"the second transaction in its turn", txs[1], 0},
	} {
		dry := chain.App.DryCheckTx(c.tx)
		require.Equal(t, c.code, dry.Code, "%s: %s", c.name, dry.Log)
		checked, err := chain.App.CheckTx(&abci.RequestCheckTx{Tx: c.tx})
		require.NoError(t, err, c.name)
		require.Equal(t, checked.Code, dry.Code, "%s: %s", c.name, checked.Log)
		require.Equal(t, checked.GasWanted, dry.GasWanted, c.name)
	}
}
