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

// minBlocksPerYear is about a block a minute. With far fewer, the supply could compound until it overflowed.
const minBlocksPerYear = 500_000

// checkMintParams keeps x/mint to the native coin. It could otherwise mint WOW[y] that nothing backs, and any
// other coin would halt the chain as it reached the fee collector.
func checkMintParams(params minttypes.Params) error {
	switch {
	case params.MintDenom != NativeDenom:
		return sdkerrors.ErrInvalidCoins.Wrapf("mint_denom must be %s, not %.150q", NativeDenom, params.MintDenom)
	case params.BlocksPerYear < minBlocksPerYear:
		return sdkerrors.ErrInvalidRequest.Wrapf("blocks_per_year must be at least %d", minBlocksPerYear)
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
	return checkMintParams(genesis.Params)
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

// InitGenesis first takes over any account at the module's address. Anyone could create one on a chain
// without the module, by sending a coin there, and the SDK would panic on it.
func (m mintModule) InitGenesis(ctx sdk.Context, cdc codec.JSONCodec, raw json.RawMessage) {
	address, permissions := m.accounts.GetModuleAddressAndPermissions(minttypes.ModuleName)
	if taken := m.accounts.GetAccount(ctx, address); taken != nil {
		plain := authtypes.NewBaseAccount(address, nil, taken.GetAccountNumber(), 0)
		m.accounts.SetModuleAccount(ctx, authtypes.NewModuleAccount(plain, minttypes.ModuleName, permissions...))
	}
	m.AppModule.InitGenesis(ctx, cdc, raw)
}

// RegisterServices implements module.HasServices.
func (m mintModule) RegisterServices(config module.Configurator) {
	minttypes.RegisterMsgServer(config.MsgServer(), checkedMintParams{mintkeeper.NewMsgServerImpl(m.keeper)})
	minttypes.RegisterQueryServer(config.QueryServer(), mintkeeper.NewQueryServerImpl(m.keeper))
}

type checkedMintParams struct{ minttypes.MsgServer }

func (s checkedMintParams) UpdateParams(ctx context.Context, msg *minttypes.MsgUpdateParams) (*minttypes.MsgUpdateParamsResponse, error) {
	if err := checkMintParams(msg.Params); err != nil {
		return nil, err
	}
	return s.MsgServer.UpdateParams(ctx, msg)
}
