package app

import (
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	vestingtypes "github.com/cosmos/cosmos-sdk/x/auth/vesting/types"
	"github.com/cosmos/gogoproto/proto"
)

// registerVestingAccounts lets a genesis hold vesting accounts. The messages that create them are left out,
// because they let anyone give an unused address a schedule that its owner never asked for.
func registerVestingAccounts(registry codectypes.InterfaceRegistry) {
	accounts := []proto.Message{
		&vestingtypes.ContinuousVestingAccount{},
		&vestingtypes.DelayedVestingAccount{},
		&vestingtypes.PeriodicVestingAccount{},
		&vestingtypes.PermanentLockedAccount{},
	}
	registry.RegisterImplementations((*sdk.AccountI)(nil), accounts...)
	registry.RegisterImplementations((*authtypes.GenesisAccount)(nil), accounts...)
}
