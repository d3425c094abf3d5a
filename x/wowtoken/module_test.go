package wowtoken_test

import (
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func TestTheFirstMintMakesABankCoinWithEightDecimals(t *testing.T) {
	t.Parallel()
	w := testpeg.New(t)
	b := w.Open(100 * testpeg.DOGE)
	w.Register(b, 100*testpeg.DOGE)
	_, err := w.TokenQuery.Token(t.Context(), &types.QueryTokenRequest{Denom: "wow/1/1000"})
	require.ErrorIs(t, err, types.ErrTokenNotFound)

	minted := w.MustDeliver(w.Reporter, w.ReportMsg(w.Pay(b, 100*testpeg.DOGE)))
	require.Equal(t, "wow/1/1000", testapp.Event[*types.EventTokenCreated](t, minted).Denom)
	metadata, _ := w.App.BankKeeper.GetDenomMetaData(w.Context(), "wow/1/1000")
	require.NoError(t, metadata.Validate())
	require.Equal(t, "WOW[1000]", metadata.Symbol)
	require.Equal(t, &banktypes.DenomUnit{Denom: metadata.Display, Exponent: 8}, metadata.DenomUnits[1])

	// Whoever is sent the token can redeem it.
	all := b.Token(testpeg.SourceCoins(100))
	w.MustDeliver(w.Hodler, banktypes.NewMsgSend(w.Hodler.Address, w.Stranger.Address, sdk.NewCoins(all)))
	w.Hodler = w.Stranger
	require.Equal(t, all, testapp.Event[*types.EventBurned](t, w.MustDeliver(w.Hodler, w.BurnMsg(100*testpeg.DOGE))).Amount)
	res, err := w.TokenQuery.Token(t.Context(), &types.QueryTokenRequest{Denom: "wow/1/1000"})
	require.NoError(t, err)
	require.True(t, res.Token.Supply.IsZero())
}

func TestNoOtherModuleAccountMayMint(t *testing.T) {
	t.Parallel()
	for module, account := range testapp.New(t).App.AccountKeeper.GetModulePermissions() {
		// ICS-20 mints only vouchers, whose denoms start with ibc/, and the app keeps x/mint to the native coin.
		require.Equal(t, module == types.ModuleName || module == "transfer" || module == "mint", account.HasPermission(authtypes.Minter), module)
	}
}

func TestTokensAreListedByPegAndSurviveAnExport(t *testing.T) {
	t.Parallel()
	w := testpeg.New(t)
	for range 2 {
		for _, y := range []string{"1000", "2000.5"} {
			w.Cross(100*testpeg.DOGE, func(m *bridgetypes.MsgOpenBridge) { m.Y = y })
		}
		w.CreatePeg()
	}
	w = w.RestartFromExport()
	all := []string{"10000000000wow/1/1000", "10000000000wow/1/4001_2", "10000000000wow/2/1000", "10000000000wow/2/4001_2"}
	for pegID, want := range [][]string{all, all[:2], all[2:], nil} {
		testapp.RequirePages(t, want, func(page *query.PageRequest) ([]string, *query.PageResponse, error) {
			res, err := w.TokenQuery.Tokens(t.Context(), &types.QueryTokensRequest{PegId: uint64(pegID), Pagination: page})
			return testapp.MapPage(res.GetTokens(), func(token types.TokenSupply) string { return token.Supply.String() }), res.GetPagination(), err
		})
	}
}
