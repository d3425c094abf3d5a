package app_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/baseapp"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func sendWithGas(chain *testapp.Chain, gas uint64) testapp.Tx {
	alice := chain.Accounts[0]
	return testapp.Tx{Signer: alice, Msgs: []sdk.Msg{banktypes.NewMsgSend(alice.Address, alice.Address, testapp.Stake(1))}, Gas: gas}
}

func TestTransactionCannotAskForMoreGasThanABlockHas(t *testing.T) {
	chain := testapp.New(t)
	require.NoError(t, chain.DeliverBlock(sendWithGas(chain, app.BlockGasLimit))[0].Err)
	require.ErrorIs(t, chain.DeliverBlock(sendWithGas(chain, app.BlockGasLimit+1))[0].Err, sdkerrors.ErrInvalidGasLimit)
}

func TestAnOverfilledBlockIsRejectedAndNeverProposed(t *testing.T) {
	chain := testapp.New(t)
	const half = app.BlockGasLimit / 2
	accepts := func(txs [][]byte) bool {
		res, err := chain.App.ProcessProposal(&abci.RequestProcessProposal{Height: chain.Height() + 1, Time: chain.Now(), Txs: txs})
		require.NoError(t, err)
		return res.IsAccepted()
	}
	for second, fits := range map[uint64]bool{half: true, half + 1: false, math.MaxInt64: false} {
		txs := chain.EncodeBlock(sendWithGas(chain, half), sendWithGas(chain, second))
		require.Equal(t, fits, accepts(txs), second)
		require.Equal(t, fits, accepts(slices.Insert(slices.Clone(txs), 1, []byte("no transaction"))), second)

		for _, tx := range txs {
			_, err := chain.App.CheckTx(&abci.RequestCheckTx{Tx: tx})
			require.NoError(t, err)
		}
		proposed, err := chain.App.PrepareProposal(&abci.RequestPrepareProposal{Height: chain.Height() + 1, Time: chain.Now(), Txs: txs, MaxTxBytes: 1 << 20})
		require.NoError(t, err)
		require.Equal(t, fits, len(proposed.Txs) == 2)
		require.True(t, accepts(proposed.Txs))
		chain.NextBlock(0) // which empties the mempool, as nothing rechecks it
	}
}

func TestASimulationStopsAtABlocksGas(t *testing.T) {
	w := testpeg.New(t)
	w.MineEmpty(100)
	simulate := func() (uint64, error) {
		info, _, err := w.App.Simulate(w.Encode(testapp.Tx{Signer: w.Relayer, Msgs: []sdk.Msg{w.EvidenceMsg(1, 100)}, Gas: 1}))
		return info.GasUsed, err
	}
	needed, err := simulate()
	require.NoError(t, err)
	for limit, want := range map[int64]error{int64(needed): nil, int64(needed) - 1: sdkerrors.ErrOutOfGas, -1: nil} {
		w.Write(func(ctx sdk.Context) {
			params := w.App.GetConsensusParams(ctx)
			params.Block.MaxGas = limit
			require.NoError(t, w.App.StoreConsensusParams(ctx, params))
		})
		_, err := simulate()
		require.ErrorIs(t, err, want, limit)
	}
}

func TestAnAuditBeyondTheNodesQueryGasSaysWhatToDo(t *testing.T) {
	w := testpeg.New(t, testpeg.WithApp(testapp.WithBaseApp(baseapp.SetQueryGasLimit(50_000))))
	w.StopAuditing()
	for range 20 {
		w.Open(100 * testpeg.DOGE)
	}
	_, err := w.BridgeQuery.Audit(t.Context(), &bridgetypes.QueryAuditRequest{})
	require.ErrorIs(t, err, bridgetypes.ErrAuditTooLarge)
	require.ErrorContains(t, err, "query-gas-limit")
}

// part encodes a field of a message, with content that no generated type would let through.
func part(number protowire.Number, content ...string) string {
	return string(protowire.AppendString(protowire.AppendTag(nil, number, protowire.BytesType), strings.Join(content, "")))
}

func packed(name string, content ...string) string { return part(1, "/"+name) + part(2, content...) }

func rawTx(message, authInfo string) []byte {
	return []byte(part(1, part(1, message)) + part(2, authInfo))
}

// sizeLimits gives, for each limit, a transaction whose size in that respect is n.
var sizeLimits = map[string]struct {
	limit int
	tx    func(n int) []byte
}{
	"Coin.amount has 129 digits": {128, func(n int) []byte {
		return rawTx(packed("cosmos.bank.v1beta1.MsgSend"), part(2, part(1, part(2, strings.Repeat("0", n)))))
	}},
	"MsgRegister.amount has 129 digits": {128, func(n int) []byte {
		return rawTx(packed("wowbridge.bridge.v1.MsgRegister", part(3, strings.Repeat("0", n))), "")
	}},
	"min_signed_per_window has 129 digits": {128, func(n int) []byte {
		return rawTx(packed("cosmos.slashing.v1beta1.MsgUpdateParams", part(2, part(2, strings.Repeat("0", n)))), "")
	}},
	"MsgBurn.hodler has 65537 bytes": {64 << 10, func(n int) []byte {
		return rawTx(packed("wowbridge.bridge.v1.MsgBurn", part(1, strings.Repeat("x", n))), "")
	}},
	"public_key is given twice": {1, func(n int) []byte {
		key := part(1, packed("cosmos.crypto.secp256k1.PubKey", part(1, strings.Repeat("x", 130))))
		return rawTx(packed("cosmos.bank.v1beta1.MsgSend"), part(1, strings.Repeat(key, n)))
	}},
	// The body is at depth 0, the signer at 1 and its mode at 2. Each multisig adds two.
	"nested more than 32 deep": {15, func(n int) []byte {
		mode := part(2, part(1, part(2, strings.Repeat("x", 130))))
		for range n - 1 {
			mode = part(2, part(2, mode))
		}
		return rawTx(packed("cosmos.bank.v1beta1.MsgSend"), part(1, part(2, mode)))
	}},
}

func TestAnOutsizedFieldIsRefusedBeforeItIsDecoded(t *testing.T) {
	chain := testapp.New(t)
	for refusal, c := range sizeLimits {
		_, err := chain.App.TxDecode(c.tx(c.limit))
		require.NoError(t, err, refusal)
		res, err := chain.App.CheckTx(&abci.RequestCheckTx{Tx: c.tx(c.limit + 1)})
		require.NoError(t, err)
		require.Equal(t, sdkerrors.ErrTxDecode.ABCICode(), res.Code, refusal)
		require.Contains(t, res.Log, refusal)
	}
}

func TestAnOutsizedFieldOfAQueryIsRefusedBeforeItIsDecoded(t *testing.T) {
	chain := testapp.New(t)
	chain.App.RegisterTxService(app.DefaultEncoding().ClientContext())
	encodeFee := func(digits int) *abci.ResponseQuery {
		request := part(1, part(1), part(2, part(2, part(1, part(2, strings.Repeat("0", digits))))))
		res, err := chain.App.Query(t.Context(), &abci.RequestQuery{Path: "/cosmos.tx.v1beta1.Service/TxEncode", Data: []byte(request)})
		require.NoError(t, err)
		return res
	}
	require.Contains(t, encodeFee(128).Log, "plain decimal")
	require.Contains(t, encodeFee(129).Log, "Coin.amount has 129 digits")
}

func TestARawQueryReadsOneKeyAndNeverAWholeStore(t *testing.T) {
	chain := testapp.New(t)
	ask := func(path string, key []byte) *abci.ResponseQuery {
		res, err := chain.App.Query(t.Context(), &abci.RequestQuery{Path: path, Data: key})
		require.NoError(t, err)
		return res
	}
	require.NotEmpty(t, ask("/store/bank/key", banktypes.ParamsKey).Value)
	for _, path := range []string{"/store/bank/subspace", "store/bank/subspace"} {
		res := ask(path, banktypes.BalancesPrefix)
		require.Empty(t, res.Value)
		require.Contains(t, res.Log, "would read a whole store")
	}
}

func TestEveryMessageOfTheChainIsKnownToTheSizeCheck(t *testing.T) {
	encoding := app.DefaultEncoding()
	for _, url := range encoding.Registry.ListImplementations(sdk.MsgInterfaceProtoName) {
		// Only the size check says this of a field that is cut short.
		body, err := (&txtypes.TxBody{Messages: []*codectypes.Any{{TypeUrl: url, Value: []byte(part(1, strings.Repeat("x", 200))[:150])}}}).Marshal()
		require.NoError(t, err)
		_, err = encoding.TxConfig.TxDecoder()([]byte(part(1, string(body))))
		require.EqualError(t, err, "unexpected EOF: tx parse error", url)
	}
}
