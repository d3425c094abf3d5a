package keeper

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Issuer is the right to mint and burn WOW[y]. The zero value is not usable.
type Issuer struct{ keeper *Keeper }

// Mint creates a coin for the recipient. Minting a zero amount does nothing, and is not an error.
func (i Issuer) Mint(ctx context.Context, recipient string, coin sdk.Coin) error {
	if coin.IsZero() {
		return nil
	}
	k := i.keeper
	if _, err := types.ParseDenom(coin.Denom); err != nil {
		return err
	}
	if err := k.bank.MintCoins(ctx, types.ModuleName, sdk.Coins{coin}); err != nil {
		return err
	}
	if err := k.vault.Pay(ctx, recipient, coin); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventMinted{Recipient: recipient, Amount: coin})
}

// Burn destroys a coin of the Hodler's. It works even if governance has disabled sends of the
// denom, so that nobody can be stopped from redeeming.
func (i Issuer) Burn(ctx context.Context, hodler sdk.AccAddress, coin sdk.Coin) error {
	k := i.keeper
	if _, err := types.ParseDenom(coin.Denom); err != nil {
		return err
	}
	if err := k.bank.SendCoinsFromAccountToModule(ctx, hodler, types.ModuleName, sdk.Coins{coin}); err != nil {
		return err
	}
	if err := k.vault.Burn(ctx, coin); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventBurned{Hodler: hodler.String(), Amount: coin})
}

// EnsureToken records a token and its metadata, unless that has been done. Call it before a mint.
// The source coin is a symbol, such as BTC.
func (i Issuer) EnsureToken(ctx context.Context, denom, sourceCoin, collateralDenom string) error {
	k := i.keeper
	token, err := types.ParseDenom(denom)
	if err != nil {
		return err
	}
	if known, err := k.tokens.Has(ctx, tokenKey(token)); known || err != nil {
		return err
	}
	if err := k.tokens.Set(ctx, tokenKey(token), token); err != nil {
		return err
	}
	k.bank.SetDenomMetaData(ctx, token.Metadata(sourceCoin, collateralDenom))
	return modkit.Emit(ctx, &types.EventTokenCreated{Denom: token.Denom, PegId: token.PegId, Y: token.Y})
}

// Owed returns what the module's account must hold. It reads every open offer, so it is for audits only.
func (i Issuer) Owed(ctx context.Context) (sdk.Coins, error) {
	owed := sdk.MapCoins{}
	err := i.keeper.offerTags.Each(ctx, tagsOfOffer(types.Offer{Status: types.OfferOpen})[0], func(id uint64) error {
		offer, err := i.keeper.Offer(ctx, id)
		if err == nil {
			owed.Add(offer.Left())
		}
		return err
	})
	return owed.ToCoins(), err
}
