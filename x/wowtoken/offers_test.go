package wowtoken_test

import (
	"math/big"
	"strings"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/query"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const riskyDenom, safeDenom, stock = "wow/1/1000", "wow/1/500", 100 * testpeg.DOGE

func risky(units int64) sdk.Coin { return sdk.Coin{Denom: riskyDenom, Amount: math.NewInt(units)} }
func safe(units int64) sdk.Coin  { return sdk.Coin{Denom: safeDenom, Amount: math.NewInt(units)} }
func stake(units int64) sdk.Coin { return sdk.NewInt64Coin(sdk.DefaultBondDenom, units) }

// market is a world in which the Hodler has the risky token and the Stranger the safe one.
type market struct{ *testpeg.World }

func newMarket(t *testing.T) market {
	t.Helper()
	t.Parallel()
	w := testpeg.New(t)
	w.Cross(stock)
	filler := *w
	filler.Hodler = w.Stranger
	filler.Cross(stock, func(m *bridgetypes.MsgOpenBridge) { m.Y, m.Collateral.Amount = "500", m.Collateral.Amount.MulRaw(2) })
	return market{w}
}

func (m market) offerMsg(give, want sdk.Coin) *types.MsgCreateOffer {
	return &types.MsgCreateOffer{Owner: m.Hodler.String(), Give: give, Want: want}
}

func (m market) fillMsg(id uint64, take, maxPay sdk.Coin) *types.MsgFillOffer {
	return &types.MsgFillOffer{Filler: m.Stranger.String(), OfferId: id, Take: take, MaxPay: maxPay}
}

func (m market) cancelMsg(id uint64) *types.MsgCancelOffer {
	return &types.MsgCancelOffer{Owner: m.Hodler.String(), OfferId: id}
}

func (m market) holdings(address sdk.AccAddress) []int64 {
	return []int64{m.Balance(address, riskyDenom).Int64(), m.Balance(address, safeDenom).Int64()}
}

func TestAnOfferIsFilledInPartsAndTheRestCancelled(t *testing.T) {
	m := newMarket(t)
	created := m.MustDeliver(m.Hodler, m.offerMsg(risky(1000), safe(990)))
	require.Equal(t, &types.EventOfferCreated{OfferId: 1, Owner: m.Hodler.String(), Give: risky(1000), Want: safe(990)},
		testapp.Event[*types.EventOfferCreated](t, created))

	filled := m.MustDeliver(m.Stranger, m.fillMsg(1, risky(301), safe(300)))
	require.Equal(t, &types.EventOfferFilled{
		OfferId: 1, Owner: m.Hodler.String(), Filler: m.Stranger.String(), Taken: risky(301), Paid: safe(298), Left: risky(699),
	}, testapp.Event[*types.EventOfferFilled](t, filled))
	require.Contains(t, m.Audit().Accounts, bridgetypes.AccountAudit{Module: types.ModuleName, Balance: risky(699), Owed: risky(699)})

	m = market{m.RestartFromExport()}
	res, err := m.TokenQuery.Offer(t.Context(), &types.QueryOfferRequest{OfferId: 1})
	require.NoError(t, err)
	require.Equal(t, []any{risky(699), safe(693)}, []any{res.Left, res.Price})
	require.Equal(t, risky(699), testapp.Event[*types.EventOfferCancelled](t, m.MustDeliver(m.Hodler, m.cancelMsg(1))).Returned)
	require.Equal(t, []int64{stock - 301, 298}, m.holdings(m.Hodler.Address))
	require.Equal(t, []int64{301, stock - 298}, m.holdings(m.Stranger.Address))
	m.RequireRefused(types.ErrOfferEnded, m.Stranger, m.fillMsg(1, risky(1), safe(1)), "cancelled")
	m.RequireRefused(types.ErrOfferEnded, m.Hodler, m.cancelMsg(1))
}

func TestEitherSideOfAnOfferMayBeStake(t *testing.T) {
	m := newMarket(t)
	staked := func() []math.Int {
		return []math.Int{m.Balance(m.Hodler.Address, sdk.DefaultBondDenom), m.Balance(m.Stranger.Address, sdk.DefaultBondDenom)}
	}
	before := staked()
	m.MustDeliver(m.Hodler, m.offerMsg(risky(1000), stake(10)))
	m.MustDeliver(m.Hodler, m.offerMsg(stake(500), safe(50)))
	m.MustDeliver(m.Stranger, m.fillMsg(1, risky(1000), stake(10)), m.fillMsg(2, stake(200), safe(20)))
	require.Contains(t, m.Audit().Accounts, bridgetypes.AccountAudit{Module: types.ModuleName, Balance: stake(300), Owed: stake(300)})

	m = market{m.RestartFromExport()}
	m.Write(func(ctx sdk.Context) { m.App.BankKeeper.SetSendEnabled(ctx, sdk.DefaultBondDenom, false) })
	m.RequireRefused(banktypes.ErrSendDisabled, m.Stranger, m.fillMsg(2, stake(10), safe(1)))
	m.RequireRefused(banktypes.ErrSendDisabled, m.Hodler, m.offerMsg(stake(1), safe(1)))
	m.MustDeliver(m.Hodler, m.cancelMsg(2))
	require.Equal(t, []math.Int{before[0].SubRaw(190), before[1].AddRaw(190)}, staked())
	require.Equal(t, []int64{stock - 1000, 20}, m.holdings(m.Hodler.Address))
}

// vouchers gives the Hodler the largest supply that another chain can send here.
func (m market) vouchers(t *testing.T) sdk.Coin {
	most := new(big.Int).Lsh(big.NewInt(1), 160)
	all := sdk.NewCoin("ibc/"+strings.Repeat("A", 64), math.NewIntFromBigInt(most).SubRaw(1))
	m.Write(func(ctx sdk.Context) {
		require.NoError(t, m.App.BankKeeper.MintCoins(ctx, "transfer", sdk.Coins{all}))
		require.NoError(t, m.App.BankKeeper.SendCoinsFromModuleToAccount(ctx, "transfer", m.Hodler.Address, sdk.Coins{all}))
	})
	return all
}

// Two fills that each round up receive 2^160 together, which is more than any one amount may be.
func TestAnOfferForEveryVoucherStillExports(t *testing.T) {
	m := newMarket(t)
	all := m.vouchers(t)
	m.MustDeliver(m.Hodler, m.offerMsg(risky(2), all))
	for range 2 {
		m.MustDeliver(m.Hodler, &types.MsgFillOffer{Filler: m.Hodler.String(), OfferId: 1, Take: risky(1), MaxPay: all})
	}
	m.MustDeliver(m.Hodler, m.offerMsg(all, safe(1)))
	m = market{m.RestartFromExport()}
	res, err := m.TokenQuery.Offer(t.Context(), &types.QueryOfferRequest{OfferId: 1})
	require.NoError(t, err)
	require.Equal(t, all.Amount.AddRaw(1), res.Offer.Received)
	m.MustDeliver(m.Stranger, m.fillMsg(2, all, safe(1)))
	require.Equal(t, all.Amount, m.Balance(m.Stranger.Address, all.Denom))
}

func TestNoSplitOfAnOfferShortsItsOwner(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		scale := math.NewIntWithDecimal(1, rapid.IntRange(0, 29).Draw(t, "scale"))
		give, want := rapid.Int64Min(1).Draw(t, "give"), math.NewInt(rapid.Int64Min(1).Draw(t, "want")).Mul(scale)
		offer := types.Offer{Give: risky(give), Want: sdk.Coin{Denom: safeDenom, Amount: want}}
		paid, fills := math.ZeroInt(), int64(0)
		for left := give; left > 0; fills++ {
			take := left
			if fills < 20 {
				take = rapid.Int64Range(1, left).Draw(t, "take")
			}
			price := offer.Price(math.NewInt(take))
			require.True(t, price.IsPositive())
			paid, left = paid.Add(price.Amount), left-take
		}
		require.True(t, paid.GTE(want) && paid.LT(want.AddRaw(fills)), "%s for %s in %d fills", paid, want, fills)
	})
}

func TestABadOfferFillOrCancellationIsRefused(t *testing.T) {
	m := newMarket(t)
	for phrase, msg := range map[string]*types.MsgCreateOffer{
		"neither ustake nor uatom": m.offerMsg(stake(1), sdk.NewInt64Coin("uatom", 1)),
		"base denom is stake":      m.offerMsg(risky(1), sdk.NewInt64Coin("stake", 1)),
		"not a valid denom":        m.offerMsg(risky(1), sdk.Coin{Denom: "a\x00b", Amount: math.OneInt()}),
		"want: write":              m.offerMsg(risky(1), sdk.NewInt64Coin("wow/1/2_4", 1)),
		"give is zero":             m.offerMsg(risky(0), safe(1)),
		"want is negative":         m.offerMsg(risky(1), safe(-1)),
		"want is 2^160 or more":    m.offerMsg(risky(1), sdk.NewCoin(safeDenom, math.NewIntWithDecimal(1, 70))),
		"are both " + riskyDenom:   m.offerMsg(risky(2), risky(1)),
	} {
		m.RequireRefused(types.ErrInvalidOffer, m.Hodler, msg, phrase)
	}
	m.RequireRefused(types.ErrInvalidOffer, m.Hodler, testapp.WithoutZeroFields(t, m.offerMsg(risky(1), safe(0))), "want is zero")
	m.RequireRefused(sdkerrors.ErrInsufficientFunds, m.Hodler, m.offerMsg(risky(stock+1), safe(1)))

	m.MustDeliver(m.Hodler, m.offerMsg(risky(10), safe(2*stock)))
	for phrase, msg := range map[string]*types.MsgFillOffer{
		"take is zero":       m.fillMsg(1, risky(0), safe(1)),
		"take is negative":   m.fillMsg(1, risky(-1), safe(1)),
		"take must be in":    m.fillMsg(1, safe(1), safe(stock)),
		"above the 10wow":    m.fillMsg(1, risky(11), safe(9*stock)),
		"the price is 20000": m.fillMsg(1, risky(1), safe(stock/5-1)),
	} {
		m.RequireRefused(types.ErrInvalidFill, m.Stranger, msg, phrase)
	}
	m.RequireRefused(sdkerrors.ErrInsufficientFunds, m.Stranger, m.fillMsg(1, risky(10), safe(2*stock)))
	m.RequireRefused(types.ErrOfferNotFound, m.Stranger, m.fillMsg(2, risky(1), safe(1)))
	m.RequireRefused(types.ErrNotOwner, m.Stranger, &types.MsgCancelOffer{Owner: m.Stranger.String(), OfferId: 1})
	m.RequireRefused(sdkerrors.ErrUnauthorized, m.Hodler, banktypes.NewMsgSend(m.Hodler.Address, authtypes.NewModuleAddress(types.ModuleName), sdk.Coins{risky(1)}))

	// Disabled sends stop trade, and trap nothing in escrow.
	m.Write(func(ctx sdk.Context) { m.App.BankKeeper.SetSendEnabled(ctx, riskyDenom, false) })
	m.RequireRefused(banktypes.ErrSendDisabled, m.Stranger, m.fillMsg(1, risky(1), safe(stock)))
	m.RequireRefused(banktypes.ErrSendDisabled, m.Hodler, m.offerMsg(risky(1), safe(1)))
	m.MustDeliver(m.Hodler, m.cancelMsg(1))
	require.Equal(t, []int64{stock, 0}, m.holdings(m.Hodler.Address))
}

func TestAModuleRollsOverThroughTheKeeperThoughNoSendCanPayIt(t *testing.T) {
	m := newMarket(t)
	module, offers := sdk.MustAccAddressFromBech32(testapp.Governance()), m.App.WowTokenKeeper
	require.True(t, m.App.BankKeeper.BlockedAddr(module))
	m.Write(func(ctx sdk.Context) {
		require.NoError(t, m.App.BankKeeper.SendCoins(ctx, m.Hodler.Address, module, sdk.Coins{risky(200)}))
		for range 2 {
			_, err := offers.CreateOffer(ctx, module, risky(100), safe(99))
			require.NoError(t, err)
		}
	})
	m.MustDeliver(m.Stranger, m.fillMsg(1, risky(100), safe(99)))
	m.Write(func(ctx sdk.Context) {
		offer, err := offers.Offer(ctx, 1)
		require.NoError(t, err)
		require.Equal(t, []any{types.OfferFilled, math.NewInt(99)}, []any{offer.Status, offer.Received})
		_, err = offers.CancelOffer(ctx, module, 2)
		require.NoError(t, err)
	})
	require.Equal(t, []int64{100, 99}, m.holdings(module))
}

func TestOffersAreFilteredAndPaged(t *testing.T) {
	m := newMarket(t)
	for range 3 {
		m.MustDeliver(m.Hodler, m.offerMsg(risky(10), safe(9)))
		m.MustDeliver(m.Stranger, &types.MsgCreateOffer{Owner: m.Stranger.String(), Give: safe(10), Want: sdk.NewInt64Coin("wow/2/7", 9)})
	}
	m.MustDeliver(m.Hodler, m.cancelMsg(3))
	for filter, want := range map[types.QueryOffersRequest][]uint64{
		{}:                           {1, 2, 3, 4, 5, 6},
		{Owner: m.Stranger.String()}: {2, 4, 6},
		{WantDenom: "wow/2/7"}:       {2, 4, 6},
		{Status: types.OfferFilled}:  nil,
		{GiveDenom: riskyDenom, WantDenom: safeDenom, Status: types.OfferOpen}: {1, 5},
	} {
		testapp.RequirePages(t, want, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
			filter.Pagination = page
			res, err := m.TokenQuery.Offers(t.Context(), &filter)
			return testapp.MapPage(res.GetOffers(), func(o types.Offer) uint64 { return o.Id }), res.GetPagination(), err
		})
	}
}

func TestTheAuditAndTheGenesisCheckCatchBadOffers(t *testing.T) {
	m := newMarket(t)
	m.MustDeliver(m.Hodler, m.offerMsg(risky(10), safe(9)))
	genesis, err := m.App.WowTokenKeeper.ExportGenesis(m.Context())
	require.NoError(t, err)
	require.NoError(t, genesis.Validate())
	for phrase, spoil := range map[string]func(*types.Offer){
		"its id is 2":           func(o *types.Offer) { o.Id = 2 },
		"status is unknown":     func(o *types.Offer) { o.Status = 9 },
		"agree with its status": func(o *types.Offer) { o.Status = types.OfferFilled },
		"received too little":   func(o *types.Offer) { o.Taken = math.NewInt(5) },
		"received too much":     func(o *types.Offer) { o.Received = math.NewInt(10) },
		"received is missing":   func(o *types.Offer) { o.Received = math.Int{} },
		"give is zero":          func(o *types.Offer) { o.Give = risky(0) },
	} {
		offer := genesis.Offers[0]
		spoil(&offer)
		require.ErrorContains(t, (&types.GenesisState{Offers: []types.Offer{offer}}).Validate(), phrase)
	}

	m.StopAuditing()
	m.Write(func(ctx sdk.Context) {
		require.NoError(t, m.App.BankKeeper.SendCoinsFromModuleToAccount(ctx, types.ModuleName, m.Hodler.Address, sdk.Coins{risky(1)}))
	})
	require.Equal(t, []string{"x/wowtoken holds 9wow/1/1000 and owes 10wow/1/1000"}, m.Audit().Problems)
}
