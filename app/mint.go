package app

import (
	"context"
	"encoding/json"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/module"
	authkeeper "github.com/cosmos/cosmos-sdk/x/auth/keeper"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/cosmos-sdk/x/mint"
	mintkeeper "github.com/cosmos/cosmos-sdk/x/mint/keeper"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
)

// checkMintDenom keeps x/mint to the native coin. It could otherwise mint WOW[y] that nothing backs, and any
// other coin would halt the chain as it reached the fee collector.
func checkMintDenom(params minttypes.Params) error {
	if params.MintDenom != NativeDenom {
		return sdkerrors.ErrInvalidCoins.Wrapf("mint_denom must be %s, not %.150q", NativeDenom, params.MintDenom)
	}
	return nil
}

// mintBasics is the stateless part of x/mint. Its default genesis is that of a new chain, which has inflation.
type mintBasics struct{ mint.AppModuleBasic }

// ValidateGenesis accepts a genesis that lacks the module, as the first release's do.
func (b mintBasics) ValidateGenesis(cdc codec.JSONCodec, config client.TxEncodingConfig, raw json.RawMessage) error {
	if raw == nil {
		return nil
	}
	var genesis minttypes.GenesisState
	if err := cdc.UnmarshalJSON(raw, &genesis); err != nil {
		return sdkerrors.ErrJSONUnmarshal.Wrapf("the genesis of x/mint: %v", err)
	}
	if genesis.Minter.Inflation.IsNil() {
		return sdkerrors.ErrInvalidRequest.Wrap("the genesis of x/mint lacks minter.inflation")
	}
	if err := b.AppModuleBasic.ValidateGenesis(cdc, config, raw); err != nil {
		return err
	}
	return checkMintDenom(genesis.Params)
}

// mintModule is x/mint, made safe to add to a chain that began without it.
type mintModule struct {
	mint.AppModule
	keeper   mintkeeper.Keeper
	accounts authkeeper.AccountKeeper
}

// DefaultGenesis is what a migration gives a chain that lacks the module: no inflation.
func (mintModule) DefaultGenesis(cdc codec.JSONCodec) json.RawMessage {
	genesis := minttypes.DefaultGenesisState()
	genesis.Minter.Inflation = math.LegacyZeroDec()
	genesis.Params.InflationMin, genesis.Params.InflationMax = math.LegacyZeroDec(), math.LegacyZeroDec()
	return cdc.MustMarshalJSON(genesis)
}

// InitGenesis first takes over a plain account at the module's address. Anyone could create one on a chain
// without the module, by sending a coin there, and the SDK would panic on it.
func (m mintModule) InitGenesis(ctx sdk.Context, cdc codec.JSONCodec, raw json.RawMessage) {
	address, permissions := m.accounts.GetModuleAddressAndPermissions(minttypes.ModuleName)
	if plain, isPlain := m.accounts.GetAccount(ctx, address).(*authtypes.BaseAccount); isPlain {
		m.accounts.SetModuleAccount(ctx, authtypes.NewModuleAccount(plain, minttypes.ModuleName, permissions...))
	}
	m.AppModule.InitGenesis(ctx, cdc, raw)
}

// RegisterServices implements module.HasServices.
func (m mintModule) RegisterServices(config module.Configurator) {
	minttypes.RegisterMsgServer(config.MsgServer(), nativeMintOnly{mintkeeper.NewMsgServerImpl(m.keeper)})
	minttypes.RegisterQueryServer(config.QueryServer(), mintkeeper.NewQueryServerImpl(m.keeper))
}

type nativeMintOnly struct{ minttypes.MsgServer }

func (s nativeMintOnly) UpdateParams(ctx context.Context, msg *minttypes.MsgUpdateParams) (*minttypes.MsgUpdateParamsResponse, error) {
	if err := checkMintDenom(msg.Params); err != nil {
		return nil, err
	}
	return s.MsgServer.UpdateParams(ctx, msg)
}
