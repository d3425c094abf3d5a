package app_test

import (
	"slices"
	"strings"
	"testing"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	authtx "github.com/cosmos/cosmos-sdk/x/auth/tx"
	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgekeeper "github.com/wowbridge/wowbridge/x/bridge/keeper"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengekeeper "github.com/wowbridge/wowbridge/x/challenge/keeper"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaykeeper "github.com/wowbridge/wowbridge/x/relay/keeper"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	tokenkeeper "github.com/wowbridge/wowbridge/x/wowtoken/keeper"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// busyWorld returns a world in the middle of everything, and messages that have something to act on.
func busyWorld(f *testing.F) (*testpeg.World, []sdk.Msg) {
	const doge = testpeg.DOGE
	w := testpeg.New(f)
	crossed, _ := w.Cross(1000 * doge)
	open, registered := w.Open(1000*doge), w.Open(1000*doge)
	w.Register(registered, 500*doge)
	lock, payout := w.ReportMsg(w.Pay(registered, 500*doge)), w.ReportMsg(w.Send(w.Payout(w.Burn(100 * doge)[0])...))
	offer := &tokentypes.MsgCreateOffer{Owner: w.Hodler.String(), Give: sdk.NewInt64Coin(w.Denom(), 50), Want: sdk.NewInt64Coin("wow/1/3", 70)}
	w.MustDeliver(w.Hodler, offer)

	// The pool has no room for a later payment, which therefore waits. The Operator holds tokens to retire.
	operator, pool := w.Operator.String(), w.OpenPool(1000*doge)
	pooled := w.Reserve(500*doge, func(msg *bridgetypes.MsgReserve) { msg.Recipient = operator })
	w.Report(w.Pay(pooled, 500*doge))
	waiting := w.Pay(pooled, 900*doge)
	w.Report(waiting)
	later, collateral := w.ReportMsg(w.Pay(pooled, 200*doge)), w.Peg.Collateral(math.NewInt(1000))

	relayer, base := w.Relayer.String(), w.Relay().Tip.Height
	w.MineEmpty(8)
	deposit := &relaytypes.MsgAddDeposit{Relayer: relayer, RelayId: 1, Amount: w.RelayParams.Deposit}
	submission := w.SubmitMsg(base, base+4, base+6)
	disputed := testapp.Response[*relaytypes.MsgSubmitResponse](f, w.MustDeliver(w.Relayer, deposit, deposit, deposit, submission)).SubmissionId
	challenge := &relaytypes.MsgChallengeCommitment{Challenger: relayer, RelayId: 1, SubmissionId: disputed, Form: challengetypes.FormWhole}
	w.MustDeliver(w.Relayer, challenge)
	submission.EvidenceIds = w.AddEvidence(base, base+4, base+6)

	return w, []sdk.Msg{
		w.CreateRelayMsg(w.RelayParams), deposit, w.EvidenceMsg(base+1, base+1), submission, challenge,
		&relaytypes.MsgWithdrawDeposit{Relayer: relayer, RelayId: 1, Amount: w.RelayParams.Deposit},
		&relaytypes.MsgDefendHistory{Sender: relayer, RelayId: 1, BaseHeight: base, EvidenceIds: submission.EvidenceIds},
		&relaytypes.MsgConfirmBacktrack{Sender: relayer, RelayId: 1, SubmissionId: 1, EvidenceIds: submission.EvidenceIds},
		&challengetypes.MsgShowEvidence{Defender: relayer, DisputeId: 1, EvidenceIds: submission.EvidenceIds},
		&challengetypes.MsgConcede{Sender: relayer, DisputeId: 1},
		w.CreatePegMsg(), w.OpenMsg(1000 * doge), w.RegisterMsg(open, 200*doge), lock, payout, w.BurnMsg(100 * doge), w.ClaimMissingMsg(crossed, doge),
		&bridgetypes.MsgCloseBridge{Operator: w.Operator.String(), BridgeId: open.Id},
		&bridgetypes.MsgCompleteCrossing{Crosser: w.Crosser.String(), BridgeId: registered.Id},
		w.OpenPoolMsg(1000 * doge), w.ReserveMsg(200 * doge), later, w.DeclineMsg(pooled, waiting, 0), w.RetireMsg(pooled, 200*doge),
		&bridgetypes.MsgFundPool{Operator: operator, PoolId: pool.Id, Collateral: collateral},
		&bridgetypes.MsgWithdrawFromPool{Operator: operator, PoolId: pool.Id, Collateral: collateral},
		&bridgetypes.MsgUpdatePool{Operator: operator, PoolId: pool.Id, Terms: pool.Terms},
		&bridgetypes.MsgClosePool{Operator: operator, PoolId: pool.Id},
		offer,
		&tokentypes.MsgFillOffer{Filler: w.Hodler.String(), OfferId: 1, Take: offer.Give, MaxPay: offer.Want},
		&tokentypes.MsgCancelOffer{Owner: w.Hodler.String(), OfferId: 1},
	}
}

func encode(f *testing.F, message proto.Message) []byte {
	f.Helper()
	raw, err := proto.Marshal(message)
	require.NoError(f, err)
	return raw
}

// Any message is refused with a registered error, or leaves books that balance and can be imported.
func FuzzMessage(f *testing.F) {
	w, seeds := busyWorld(f)
	registry := app.DefaultEncoding().Registry
	urls := slices.DeleteFunc(registry.ListImplementations(sdk.MsgInterfaceProtoName), func(url string) bool { return !strings.HasPrefix(url, "/wowbridge.") })
	slices.Sort(urls)
	for kind := range urls {
		f.Add(uint8(kind), []byte{})
	}
	for _, seed := range seeds {
		f.Add(uint8(slices.Index(urls, sdk.MsgTypeURL(seed))), encode(f, seed))
	}
	f.Fuzz(func(t *testing.T, kind uint8, raw []byte) {
		msg, err := registry.Resolve(urls[int(kind)%len(urls)])
		require.NoError(t, err)
		if proto.Unmarshal(raw, msg) != nil {
			return
		}
		ctx := w.Context()
		if _, err := w.App.MsgServiceRouter().Handler(msg)(ctx, msg); err != nil {
			codespace, _, _ := errorsmod.ABCIInfo(err, false)
			require.NotEqual(t, errorsmod.UndefinedCodespace, codespace, err)
			return
		}
		books, err := bridgekeeper.NewQueryServer(w.App.BridgeKeeper).Audit(ctx, &bridgetypes.QueryAuditRequest{})
		require.NoError(t, err)
		require.Empty(t, books.Problems)
		pegs, err := w.App.BridgeKeeper.ExportGenesis(ctx)
		require.NoError(t, err)
		require.NoError(t, pegs.Validate())
		relays, err := w.App.RelayKeeper.ExportGenesis(ctx)
		require.NoError(t, err)
		require.NoError(t, relays.Validate())
	})
}

// Any query gets an answer that can be sent, or an error whose status does not blame the node.
func FuzzQuery(f *testing.F) {
	w, msgs := busyWorld(f)
	type route struct {
		name   string
		server any
		grpc.MethodDesc
	}
	var routes []route
	for _, service := range []struct {
		name    string
		server  any
		methods []grpc.MethodDesc
	}{
		{"bridge", bridgekeeper.NewQueryServer(w.App.BridgeKeeper), bridgetypes.Query_serviceDesc.Methods},
		{"relay", relaykeeper.NewQueryServer(w.App.RelayKeeper), relaytypes.Query_serviceDesc.Methods},
		{"challenge", challengekeeper.NewQueryServer(w.App.ChallengeKeeper), challengetypes.Query_serviceDesc.Methods},
		{"wowtoken", tokenkeeper.NewQueryServer(w.App.WowTokenKeeper), tokentypes.Query_serviceDesc.Methods},
	} {
		for _, method := range service.methods {
			f.Add(uint8(len(routes)), []byte{1 << 3, 1}) // most start with an id
			routes = append(routes, route{service.name + "/" + method.MethodName, service.server, method})
		}
	}
	seeds := []proto.Message{
		&bridgetypes.QueryBridgesRequest{Y: testpeg.Y, Operator: w.Operator.String(), Pagination: &query.PageRequest{Key: make([]byte, 8), Limit: 1}},
		&bridgetypes.QueryWithdrawalsRequest{Denom: w.Denom(), Pagination: &query.PageRequest{Offset: 1, Reverse: true, CountTotal: true}},
		&bridgetypes.QueryWithdrawalRequest{WithdrawalId: strings.Repeat("ab", 12)},
		&bridgetypes.QueryOutputRequest{PegId: 1, Txid: strings.Repeat("ab", 32)},
		&bridgetypes.QueryBridgeByHeadRequest{PegId: 1, Head: w.Bridge(1).Head},
		&bridgetypes.QueryQuoteRequest{PegId: 1, Amount: "20000000000", MaxY: "2000.5"},
		&bridgetypes.QueryBurnQuoteRequest{Denom: w.Denom(), Amount: "20000000000"},
		&bridgetypes.QueryPoolsRequest{Y: testpeg.Y, Operator: w.Operator.String(), Status: bridgetypes.PoolOpen},
		&bridgetypes.QueryPoolQuoteRequest{PegId: 1, Amount: "20000000000", MaxY: "2000.5", SponsorFee: "1", Crosser: w.Crosser.String()},
		&bridgetypes.QueryChangedBridgesRequest{PegId: 1, Since: 2, Pagination: &query.PageRequest{Limit: 1}},
		&relaytypes.QueryHistoryRequest{RelayId: 1, Pagination: &query.PageRequest{Key: []byte{7: 1, 11: 1}}},
	}
	for _, msg := range msgs {
		if report, is := msg.(*bridgetypes.MsgReport); is {
			seeds = append(seeds, &relaytypes.QueryVerifyTransactionRequest{RelayId: 1, Proof: report.Proof})
		}
	}
	for _, seed := range seeds {
		f.Add(uint8(slices.IndexFunc(routes, func(r route) bool { return strings.HasSuffix(proto.MessageName(seed), ".Query"+r.MethodName+"Request") })), encode(f, seed))
	}
	f.Fuzz(func(t *testing.T, kind uint8, raw []byte) {
		r := routes[int(kind)%len(routes)]
		res, err := r.Handler(r.server, w.Context(), func(req any) error {
			if request, _ := req.(proto.Message); proto.Unmarshal(raw, request) != nil {
				return status.Error(codes.InvalidArgument, "no request")
			}
			return nil
		}, nil)
		if err != nil {
			require.NotContains(t, []codes.Code{codes.Unknown, codes.Internal}, status.Code(err), "%s: %v", r.name, err)
			return
		}
		answer, _ := res.(proto.Message)
		_, err = proto.Marshal(answer)
		require.NoError(t, err, r.name)
	})
}

// The check of sizes refuses nothing that the SDK would take, but for the reasons that it has.
func FuzzTransaction(f *testing.F) {
	w, msgs := busyWorld(f)
	for _, msg := range msgs {
		f.Add(w.Encode(testapp.NewTx(w.Relayer, msg)))
	}
	for _, c := range sizeLimits {
		f.Add(c.tx(min(c.limit, 200)))
	}
	stock := authtx.DefaultTxDecoder(app.DefaultEncoding().Codec)
	f.Fuzz(func(t *testing.T, raw []byte) {
		_, err := w.App.TxDecode(raw)
		if _, stockErr := stock(raw); stockErr != nil {
			require.Error(t, err)
		} else if err != nil {
			require.Regexp(t, "the limit is|nested more than|given twice", err.Error())
		}
	})
}
