package app

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	bankkeeper "github.com/cosmos/cosmos-sdk/x/bank/keeper"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// moduleAccounts returns every module account with its permissions.
func moduleAccounts() map[string][]string {
	return map[string][]string{
		authtypes.FeeCollectorName:     nil,
		distrtypes.ModuleName:          nil,
		minttypes.ModuleName:           {authtypes.Minter},
		stakingtypes.BondedPoolName:    {authtypes.Burner, authtypes.Staking},
		stakingtypes.NotBondedPoolName: {authtypes.Burner, authtypes.Staking},
		govtypes.ModuleName:            {authtypes.Burner},
		transfertypes.ModuleName:       {authtypes.Minter, authtypes.Burner},
		relaytypes.ModuleName:          {authtypes.Burner},
		bridgetypes.ModuleName:         {authtypes.Burner},
		wowtypes.ModuleName:            {authtypes.Minter, authtypes.Burner},
	}
}

// blockedAddresses returns the addresses that a plain send may not pay. These are all the module accounts,
// because no module would account for coins that were sent there, and they would be lost.
func blockedAddresses() map[string]bool {
	blocked := map[string]bool{}
	for name := range moduleAccounts() {
		blocked[authtypes.NewModuleAddress(name).String()] = true
	}
	return blocked
}

// bankForOldRecipients is the bank of x/wowtoken, which may pay the account of x/mint. The first release let that
// be the recipient of a crossing, and a mint that failed would stall the bridge.
type bankForOldRecipients struct{ bankkeeper.BaseKeeper }

func (b bankForOldRecipients) SendCoinsFromModuleToAccount(ctx context.Context, module string, to sdk.AccAddress, coins sdk.Coins) error {
	if to.Equals(authtypes.NewModuleAddress(minttypes.ModuleName)) {
		return b.SendCoinsFromModuleToModule(ctx, module, minttypes.ModuleName, coins)
	}
	return b.BaseKeeper.SendCoinsFromModuleToAccount(ctx, module, to, coins)
}

// governance returns the address that may change the modules' settings.
func governance() sdk.AccAddress { return authtypes.NewModuleAddress(govtypes.ModuleName) }
