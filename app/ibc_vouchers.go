package app

import (
	"context"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	bankkeeper "github.com/cosmos/cosmos-sdk/x/bank/keeper"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
)

// maxVoucherBits bounds a voucher's supply. Another chain chooses the amount, and the SDK's integers panic when
// a sum of amounts near 2^256 overflows.
const maxVoucherBits = 160

// voucherBank is x/bank as ICS-20 sees it.
type voucherBank struct{ bankkeeper.Keeper }

// MintCoins refuses more than the bound allows, and the other chain then refunds the transfer.
func (b voucherBank) MintCoins(ctx context.Context, module string, coins sdk.Coins) error {
	for _, coin := range coins {
		supply, err := b.GetSupply(ctx, coin.Denom).Amount.SafeAdd(coin.Amount)
		if err != nil || supply.BigInt().BitLen() > maxVoucherBits {
			return transfertypes.ErrInvalidAmount.Wrapf("the supply of %s must stay below 2^%d", coin.Denom, maxVoucherBits)
		}
	}
	return b.Keeper.MintCoins(ctx, module, coins)
}

// SetDenomMetaData names a voucher's unit and symbol after its hash. ibc-go takes them from the other
// chain, which could then pass its coin off as "stake" or a WOW[y]. Its metadata also breaks the rules
// of x/bank, so one voucher would make every export invalid.
func (b voucherBank) SetDenomMetaData(ctx context.Context, metadata banktypes.Metadata) {
	metadata.DenomUnits = []*banktypes.DenomUnit{{Denom: metadata.Base}}
	metadata.Display = metadata.Base
	metadata.Symbol = strings.ToUpper(metadata.Base)
	b.Keeper.SetDenomMetaData(ctx, metadata)
}
