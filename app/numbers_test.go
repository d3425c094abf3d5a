package app_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/app/internal/openapi"
	"github.com/wowbridge/wowbridge/internal/chain/numbers"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

const notPlain = "is not a number in plain decimal"

var oddNumbers = []string{"0200000000000", "0x10", "0b10", "0o10", "1_000", "+10", "-10", "1e3", " 10", "00"}

// txsWithNumber returns transactions in JSON, each with the number in a different place.
func txsWithNumber(number string) (txs []string) {
	coin := fmt.Sprintf(`{"denom":"wow/1/100","amount":%q}`, number)
	burn := `{"@type":"/wowbridge.bridge.v1.MsgBurn","amount":` + coin + `}`
	for _, message := range []string{
		burn,
		`{"@type":"/cosmos.authz.v1beta1.MsgExec","msgs":[` + burn + `]}`,
		`{"@type":"/cosmos.gov.v1.MsgSubmitProposal","messages":[` + burn + `]}`,
		`{"@type":"/cosmos.authz.v1beta1.MsgGrant","grant":{"authorization":{"@type":"/cosmos.bank.v1beta1.SendAuthorization","spendLimit":[` + coin + `]}}}`,
		fmt.Sprintf(`{"@type":"/wowbridge.bridge.v1.MsgRegister","lockBounty":%q}`, number),
		fmt.Sprintf(`{"@type":"/cosmos.staking.v1beta1.MsgEditValidator","commission_rate":%q}`, number),
		fmt.Sprintf(`{"@type":"/cosmos.slashing.v1beta1.MsgUpdateParams","params":{"min_signed_per_window":%q}}`, number),
		fmt.Sprintf(`{"@type":"/cosmos.gov.v1.MsgVoteWeighted","options":[{"weight":%q}]}`, number),
	} {
		txs = append(txs, `{"body":{"messages":[`+message+`]}}`)
	}
	return append(txs, `{"auth_info":{"fee":{"amount":[`+coin+`]}}}`)
}

func TestATransactionInJSONHasOnlyPlainNumbers(t *testing.T) {
	decode := app.DefaultEncoding().TxConfig.TxJSONDecoder()
	for _, tx := range append(txsWithNumber("200000000000"), `{"body":{"memo":"010","timeout_height":"10"}}`) {
		_, err := decode([]byte(tx))
		require.NoError(t, err, tx)
	}
	for _, number := range oddNumbers {
		for _, tx := range append(txsWithNumber(number), `{"body":{"timeout_height":"010"}}`) {
			_, err := decode([]byte(tx))
			require.ErrorContains(t, err, notPlain, tx)
		}
	}
}

func TestRESTTakesOnlyPlainNumbers(t *testing.T) {
	api := openapi.Middleware()(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	ask := func(method, path, body string) *httptest.ResponseRecorder {
		request, answer := httptest.NewRequest(method, path, strings.NewReader(body)), httptest.NewRecorder()
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded") // as curl does
		api.ServeHTTP(answer, request)
		return answer
	}
	for number, want := range map[string]int{"10": http.StatusOK, "010": http.StatusBadRequest, "0x10": http.StatusBadRequest} {
		answers := []*httptest.ResponseRecorder{
			ask("GET", "/cosmos/gov/v1/proposals/"+number+"/votes", ""),
			ask("GET", "/cosmos/base/tendermint/v1beta1/blocks/"+number, ""),
			ask("GET", "/cosmos/staking/v1beta1/validators?pagination.offset="+number, ""),
			ask("GET", "/ibc/core/channel/v1/channels/channel-0/ports/transfer/packet_acks/"+number, ""),
			ask("GET", "/wowbridge/bridge/v1/bridges/"+number, ""),
			ask("POST", "/cosmos/staking/v1beta1/validators", "pagination.limit="+number),
		}
		for _, tx := range txsWithNumber(number) {
			answers = append(answers, ask("POST", "/cosmos/tx/v1beta1/encode", `{"tx":`+tx+`}`), ask("POST", "/cosmos/tx/v1beta1/simulate", `{"tx":`+tx+`}`))
		}
		for i, answer := range answers {
			require.Equal(t, want, answer.Code, "request %d with %s: %s", i, number, answer.Body)
			require.Equal(t, want != http.StatusOK, strings.Contains(answer.Body.String(), "plain decimal"))
		}
	}
	require.Equal(t, http.StatusOK, ask("GET", "/cosmos/base/tendermint/v1beta1/blocks/latest", "").Code)
}

func TestAminoJSONHasOnlyPlainNumbers(t *testing.T) {
	chain := testapp.New(t)
	chain.App.RegisterTxService(app.DefaultEncoding().ClientContext())
	for number, want := range map[string]bool{"200": false, "0200": true, "0x10": true, "2_0": true} {
		send := fmt.Sprintf(`{"type":"cosmos-sdk/MsgSend","value":{"amount":[{"denom":"ustake","amount":%q}]}}`, number)
		for _, message := range []string{send, `{"type":"cosmos-sdk/MsgExec","value":{"msgs":[` + send + `]}}`} {
			request, err := (&txtypes.TxEncodeAminoRequest{AminoJson: `{"type":"cosmos-sdk/StdTx","value":{"memo":"010","msg":[` + message + `]}}`}).Marshal()
			require.NoError(t, err)
			res, err := chain.App.Query(t.Context(), &abci.RequestQuery{Path: "/cosmos.tx.v1beta1.Service/TxEncodeAmino", Data: request})
			require.NoError(t, err)
			require.Equal(t, want, strings.Contains(res.Log, notPlain), "%s: %s", message, res.Log)
			require.Equal(t, want, res.IsErr(), "%s: %s", message, res.Log)
		}
	}
}

func TestAGenesisHasOnlyPlainNumbers(t *testing.T) {
	require.NoError(t, app.DefaultGenesisState().CheckFormat())
	for module, section := range map[string]string{
		"bank":    `{"balances":[{"coins":[{"denom":"ustake","amount":"0200"}]}]}`,
		"staking": `{"last_total_power":"0200"}`,
		"gov":     `{"params":{"min_deposit":[{"denom":"ustake","amount":"+5"}]}}`,
		"genutil": `{"gen_txs":[` + txsWithNumber("0200")[0] + `]}`,
		"relay":   `{"params":{"creation_fee":{"denom":"ustake","amount":"0x10"}}}`,
		"bridge":  `{"params":{"creation_fee":{"denom":"ustake","amount":"1_0"}}}`,
	} {
		state := app.DefaultGenesisState()
		state[module] = json.RawMessage(section)
		require.ErrorContains(t, state.Validate(), notPlain, module)
	}
}

func TestNoVoterOrProposerCanMakeAnExportFailTheNumberCheck(t *testing.T) {
	state := app.DefaultGenesisState()
	state["gov"] = json.RawMessage(`{"votes":[{"options":[{"weight":"01.0"}]}],
		"proposals":[{"messages":[{"@type":"/cosmos.bank.v1beta1.MsgSend","amount":[{"denom":"ustake","amount":"-5"}]}]}]}`)
	require.NoError(t, state.CheckFormat())
	require.NoError(t, app.DefaultEncoding().ClientContext().Codec.UnmarshalJSON(state["gov"], &govv1.GenesisState{}))
}

func TestASignedTransactionWithAnOctalAmountDoesNotRun(t *testing.T) {
	chain := testapp.New(t)
	signer, payee := chain.Accounts[0], testapp.NewAccount("payee").Address
	// The signer agrees to the very bytes that a wallet would show.
	signedWith := func(amount string) []byte {
		var raw txtypes.TxRaw
		send := banktypes.NewMsgSend(signer.Address, payee, sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, 7777)))
		require.NoError(t, raw.Unmarshal(chain.Encode(testapp.Tx{Signer: signer, Msgs: []sdk.Msg{send}})))
		raw.BodyBytes = bytes.Replace(raw.BodyBytes, []byte("ustake\x12\x047777"), []byte("ustake\x12\x04"+amount), 1)
		account := chain.App.AccountKeeper.GetAccount(chain.Context(), signer.Address)
		document, err := (&txtypes.SignDoc{
			BodyBytes: raw.BodyBytes, AuthInfoBytes: raw.AuthInfoBytes, ChainId: chain.App.ChainID(), AccountNumber: account.GetAccountNumber(),
		}).Marshal()
		require.NoError(t, err)
		raw.Signatures[0], err = signer.Key.Sign(document)
		require.NoError(t, err)
		return app.DefaultEncoding().Codec.MustMarshal(&raw)
	}
	for _, amount := range []string{"0200", "0x10", "0b10", "2_00", "+200"} {
		tx := signedWith(amount)
		_, err := chain.App.TxDecode(tx)
		require.NoError(t, err, "an old block that holds it must stay readable")
		_, _, err = chain.App.Simulate(tx)
		require.ErrorContains(t, err, notPlain)
		checked, err := chain.App.CheckTx(&abci.RequestCheckTx{Tx: tx})
		require.NoError(t, err)
		require.Contains(t, checked.Log, notPlain)
		require.Equal(t, sdkerrors.ErrTxDecode.ABCICode(), chain.Commit([][]byte{tx}).TxResults[0].Code)
	}
	require.Zero(t, chain.Commit([][]byte{signedWith("2000")}).TxResults[0].Code)
	require.Equal(t, "2000ustake", chain.App.BankKeeper.GetAllBalances(chain.Context(), payee).String())
}

func TestEveryAmountOfEveryMessageIsKnownToTheNumberCheck(t *testing.T) {
	met, amounts := map[reflect.Type]bool{}, 0
	var walk func(reflect.Type)
	walk = func(message reflect.Type) {
		value, isMessage := reflect.New(message).Interface().(proto.Message)
		if !isMessage || message.Kind() != reflect.Struct || met[message] {
			return
		}
		met[message] = true
		for field := range message.Fields() {
			element := field.Type
			for element.Kind() == reflect.Pointer || element.Kind() == reflect.Slice {
				element = element.Elem()
			}
			if element != reflect.TypeFor[math.Int]() && element != reflect.TypeFor[math.LegacyDec]() {
				walk(element)
				continue
			}
			_, name, _ := strings.Cut(field.Tag.Get("protobuf"), "name=")
			name, _, _ = strings.Cut(name, ",")
			described := numbers.FieldNamed(protoreflect.FullName(proto.MessageName(value)), name)
			require.True(t, described != nil && numbers.IsMathType(described), "%s.%s", message, field.Name)
			amounts++
		}
	}
	registry := app.DefaultEncoding().Registry
	for _, kind := range registry.ListAllInterfaces() {
		for _, url := range registry.ListImplementations(kind) {
			message, err := registry.Resolve(url)
			require.NoError(t, err)
			walk(reflect.TypeOf(message).Elem())
		}
	}
	require.Greater(t, amounts, 20)
}
