package types

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// BankKeeper is what the module needs of x/bank.
type BankKeeper interface {
	modkit.Bank
	SendCoins(ctx context.Context, from, to sdk.AccAddress, coins sdk.Coins) error
	MintCoins(ctx context.Context, module string, coins sdk.Coins) error
	GetSupply(ctx context.Context, denom string) sdk.Coin
	SetDenomMetaData(context.Context, banktypes.Metadata)
}
