package devnet

import (
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/node"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// solo describes the host chain. Its relay and peg are in the genesis, so they exist from the first
// block on, exactly once.
func (c Config) solo() node.Solo {
	validator := c.Validators[0]
	solo := node.Solo{
		ChainID:   c.Genesis.ChainID,
		Validator: validator.Name,
		Bonded:    validator.Bonded.Int(),
		Addresses: c.hostAddresses(),
		BlockTime: c.hostBlockTime().Duration,
		EditGenesis: func(state app.GenesisState, addresses map[string]sdk.AccAddress) error {
			return c.addRelayAndPeg(state, addresses[validator.Name])
		},
	}
	for _, account := range c.Accounts {
		solo.Accounts = append(solo.Accounts, node.Account{Name: account.Name, Coins: sum(account.Coins), Mnemonic: account.Mnemonic})
	}
	return solo
}

func (c Config) addRelayAndPeg(state app.GenesisState, creator sdk.AccAddress) (err error) {
	relays, pegs := relaytypes.DefaultGenesis(), bridgetypes.DefaultGenesis()
	relays.Relays = []relaytypes.Relay{{
		Id: RelayID, Network: network.Name(), Creator: creator.String(), Checkpoint: network.Genesis().Bytes(), Params: c.relayParams(),
	}}
	pegs.Pegs = []bridgetypes.Peg{c.peg(creator)}
	cdc := app.DefaultEncoding().Codec
	if state[relaytypes.ModuleName], err = cdc.MarshalJSON(relays); err != nil {
		return err
	}
	state[bridgetypes.ModuleName], err = cdc.MarshalJSON(pegs)
	return err
}

func (c Config) hostBlockTime() settings.Duration {
	return c.Validators[0].Config.Consensus.TimeoutCommit
}

func (c Config) hostAddresses() node.Addresses {
	v := c.Validators[0]
	return node.Addresses{RPC: string(v.Config.RPC.Address), GRPC: string(v.App.GRPC.Address), REST: string(v.App.API.Address)}
}

func (c Config) relayParams() relaytypes.RelayParams {
	params := relaytypes.DefaultRelayParams(network)
	params.Confirmations, params.Recency, params.Margin = uint32(c.Relay.Confirmations), uint32(c.Relay.Recency), uint32(c.Relay.Margin)
	params.BlockInterval, params.HostBlockTime = c.Source.BlockInterval.Duration, c.hostBlockTime().Duration
	params.Deposit, params.MaxExtension = c.Relay.Deposit.Coin, uint32(c.Relay.MaxExtension)
	params.RequireEvidence, params.EvidenceLifetime = bool(c.Relay.RequireEvidence), c.Relay.EvidenceLifetime.Duration
	params.PenaltyBps, params.RewardBps = uint32(c.Relay.PenaltyBps), uint32(c.Relay.RewardBps)
	params.DisputeFeeBps, params.MaxOpenDisputes = uint32(c.Relay.DisputeFeeBps), uint32(c.Relay.MaxOpenDisputes)
	params.ResponseTime, params.EvidenceTime = c.Relay.ResponseTime.Duration, c.Relay.EvidenceTime.Duration
	params.DeepWindow, params.DeepDelay = c.Relay.DeepWindow.Duration, c.Relay.DeepDelay.Duration
	return params
}

func (c Config) peg(creator sdk.AccAddress) bridgetypes.Peg {
	p, params := c.Peg, bridgetypes.DefaultPegParams(network)
	params.RelayTax, params.MinLock, params.MinBurn = p.RelayTax.Int(), p.MinLock.Int(), p.MinBurn.Int()
	params.MaxCapacityMultiple, params.VoidingFeeBps = uint32(p.MaxCapacityMultiple), uint32(p.VoidingFeeBps)
	params.LockWindow, params.UnlockWindow = p.LockWindow.Duration, p.UnlockWindow.Duration
	params.CloseNotice, params.GracePeriod = p.CloseNotice.Duration, p.GracePeriod.Duration
	return bridgetypes.Peg{
		Id: PegID, RelayId: RelayID, Network: network.Name(), Creator: creator.String(),
		CollateralDenom: p.CollateralDenom, CollateralDecimals: uint32(p.CollateralDecimals),
		Params: params, MemoTag: bridgetypes.NewMemoTag(c.Genesis.ChainID, PegID),
	}
}

// sum adds by halves, since adding one coin at a time takes quadratic time.
func sum(coins []settings.Coin) sdk.Coins {
	switch len(coins) {
	case 0:
		return nil
	case 1:
		return sdk.NewCoins(coins[0].Coin)
	}
	return sum(coins[:len(coins)/2]).Add(sum(coins[len(coins)/2:])...)
}

// genesisChange names a setting that went into the genesis and differs in other, or returns "".
func (c Config) genesisChange(other Config) string {
	fixed := func(c Config) [][2]any {
		solo := c.solo()
		return [][2]any{
			{"genesis.chain_id", solo.ChainID},
			{"accounts", solo.Accounts},
			{"validators", []any{solo.Validator, solo.Bonded, solo.BlockTime}},
			{"source.block_interval", c.Source.BlockInterval},
			{"relay", new(c.relayParams())},
			{"peg", new(c.peg(nil))},
		}
	}
	theirs := fixed(other)
	for i, ours := range fixed(c) {
		if fmt.Sprint(ours[1]) != fmt.Sprint(theirs[i][1]) {
			return fmt.Sprint(ours[0])
		}
	}
	return ""
}
