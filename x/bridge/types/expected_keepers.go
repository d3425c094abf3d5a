package types

import (
	"context"
	"time"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// BankKeeper is what the module needs of x/bank.
type BankKeeper interface {
	modkit.Bank
	GetDenomMetaData(ctx context.Context, denom string) (banktypes.Metadata, bool)
	IterateTotalSupply(ctx context.Context, visit func(sdk.Coin) (stop bool))
}

// RelayKeeper is what the module needs of x/relay.
type RelayKeeper interface {
	Now(context.Context) (hostclock.Time, error)
	Relay(ctx context.Context, relayID uint64) (relaytypes.Relay, error)
	VerifyTransaction(ctx context.Context, relayID uint64, proof relaytypes.TransactionProof) (*wire.MsgTx, relaytypes.Inclusion, error)
	FirstBeyond(ctx context.Context, relayID uint64, t time.Time) (relaytypes.Commitment, bool, error)
	Standing(ctx context.Context, relayID uint64) (relaytypes.Standing, error)
	Cut(ctx context.Context, relayID, number uint64) (relaytypes.Cut, error)
	Owed(context.Context) (sdk.Coins, error)
}

// Issuer mints and burns WOW[y], and says what its own account must hold.
type Issuer interface {
	EnsureToken(ctx context.Context, denom, sourceCoin, collateralDenom string) error
	Owed(context.Context) (sdk.Coins, error)
	Mint(ctx context.Context, recipient string, coin sdk.Coin) error
	Burn(ctx context.Context, hodler sdk.AccAddress, coin sdk.Coin) error
}
