package simulation

import (
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	simtypes "github.com/cosmos/cosmos-sdk/types/simulation"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	vestingtypes "github.com/cosmos/cosmos-sdk/x/auth/vesting/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"

	"github.com/wowbridge/wowbridge/app"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// collateral is a coin that every user starts with.
type collateral struct {
	denom    string
	decimals uint32
}

var collaterals = []collateral{
	{app.NativeDenom, 6},
	{"wei", 18},
	{"ibc/27394FB092D2ECCD56123C74F36E4C1F926001CEADA9CA97EA622B25F41E5EB2", 8},
}

func (c *chain) drawAccounts(state *module.SimulationState) {
	c.stakers, c.users = state.Accounts, simtypes.RandomAccounts(state.Rand, userCount)
	state.NumBonded = int64(between(state.Rand, stakerCount/2, stakerCount))
}

// genesisAccounts replaces the SDK's, which leave out the users. Half the coins of every third staker vest.
func (c *chain) genesisAccounts(state *module.SimulationState) (accounts authtypes.GenesisAccounts) {
	vesting, start := sdk.NewCoins(sdk.NewCoin(app.NativeDenom, state.InitialStake.QuoRaw(2))), state.GenTimestamp
	for i, account := range slices.Concat(c.stakers, c.users) {
		plain := authtypes.NewBaseAccount(account.Address, nil, uint64(i), 0)
		if i < len(c.stakers) && i%3 == 0 {
			accounts = append(accounts, must(vestingtypes.NewContinuousVestingAccount(plain, vesting, start.Unix(), start.AddDate(0, 0, 7).Unix())))
		} else {
			accounts = append(accounts, plain)
		}
	}
	return accounts
}

func editBank(state *module.SimulationState, edit func(*banktypes.GenesisState)) {
	genesis := banktypes.GetGenesisStateFromAppState(state.Cdc, state.GenState)
	edit(genesis)
	state.GenState[banktypes.ModuleName] = state.Cdc.MustMarshalJSON(genesis)
}

func give(state *module.SimulationState, address sdk.AccAddress, coins sdk.Coins) {
	editBank(state, func(bank *banktypes.GenesisState) {
		bank.Balances, bank.Supply = append(bank.Balances, banktypes.Balance{Address: address.String(), Coins: coins}), bank.Supply.Add(coins...)
	})
}

func (c *chain) fundUsers(state *module.SimulationState) {
	// With sends disabled, as the SDK's random genesis may have them, nobody could post anything.
	editBank(state, func(bank *banktypes.GenesisState) { bank.Params.DefaultSendEnabled, bank.SendEnabled = true, nil })
	for _, user := range c.users {
		var coins sdk.Coins
		for _, coin := range collaterals {
			coins = coins.Add(sdk.NewCoin(coin.denom, math.NewIntWithDecimal(int64(between(state.Rand, 1, 9)), int(coin.decimals)+7)))
		}
		give(state, user.Address, coins)
	}
}

func govGenesis(state *module.SimulationState) {
	genesis := govv1.DefaultGenesisState()
	genesis.Params.VotingPeriod, genesis.Params.ExpeditedVotingPeriod = new(hours(state.Rand, 3, 10)), new(hours(state.Rand, 1, 2))
	state.GenState[govtypes.ModuleName] = state.Cdc.MustMarshalJSON(genesis)
}

func challengeGenesis(state *module.SimulationState) {
	genesis := challengetypes.GenesisState{HostHeight: pick(state.Rand, 0, state.Rand.Int63n(1<<40))}
	state.GenState[challengetypes.ModuleName] = state.Cdc.MustMarshalJSON(&genesis)
}

func (c *chain) relayGenesis(state *module.SimulationState) {
	r := state.Rand
	var disputes challengetypes.GenesisState
	state.Cdc.MustUnmarshalJSON(state.GenState[challengetypes.ModuleName], &disputes)
	genesis := relaytypes.GenesisState{
		Params: relaytypes.Params{CreationFee: randomCreationFee(r)}, HostHeight: disputes.HostHeight, LastSubmissionId: uint64(r.Intn(1000)),
	}
	var posted sdk.Coins
	for id := range uint64(between(r, 1, 2)) {
		msg, source := c.randomRelay(r, state.GenTimestamp)
		c.sources = append(c.sources, source)
		genesis.Relays = append(genesis.Relays, relaytypes.Relay{
			Id: id + 1, Network: msg.Network, Creator: msg.Creator, Checkpoint: msg.Checkpoint, Params: msg.Params,
		})
		for _, user := range c.users[r.Intn(2):] {
			amount := msg.Params.Deposit.Amount.MulRaw(int64(between(r, 1, 8)))
			posted = posted.Add(sdk.NewCoin(msg.Params.Deposit.Denom, amount))
			genesis.Deposits = append(genesis.Deposits, relaytypes.Deposit{RelayId: id + 1, Relayer: user.AddressBech32, Amount: amount, Held: math.ZeroInt()})
		}
	}
	give(state, authtypes.NewModuleAddress(relaytypes.ModuleName), posted)
	state.GenState[relaytypes.ModuleName] = state.Cdc.MustMarshalJSON(&genesis)
}

func (c *chain) bridgeGenesis(state *module.SimulationState) {
	r := state.Rand
	genesis := bridgetypes.GenesisState{Params: bridgetypes.Params{CreationFee: randomCreationFee(r)}}
	for id := range uint64(between(r, 1, 2)) {
		msg := c.randomPeg(r, pick(r, collaterals...))
		genesis.Pegs = append(genesis.Pegs, bridgetypes.Peg{
			Id: id + 1, RelayId: msg.RelayId, Network: c.sources[msg.RelayId-1].best.Network.Name(), Creator: msg.Creator,
			CollateralDenom: msg.CollateralDenom, CollateralDecimals: msg.CollateralDecimals,
			Params: msg.Params, MemoTag: bridgetypes.NewMemoTag(chainID, id+1),
		})
	}
	state.GenState[bridgetypes.ModuleName] = state.Cdc.MustMarshalJSON(&genesis)
}

// tokenGenesis lists tokens that have no supply yet. One with a supply needs bridges behind it, and
// comes with the run after an import.
func tokenGenesis(state *module.SimulationState) {
	var pegs bridgetypes.GenesisState
	state.Cdc.MustUnmarshalJSON(state.GenState[bridgetypes.ModuleName], &pegs)
	var genesis wowtypes.GenesisState
	for _, peg := range pegs.Pegs {
		token := wowtypes.NewToken(peg.Id, must(wowtypes.ParseRate(pick(state.Rand, rates...))))
		genesis.Tokens = append(genesis.Tokens, token)
		editBank(state, func(bank *banktypes.GenesisState) {
			bank.DenomMetadata = append(bank.DenomMetadata, token.Metadata(must(relaytypes.ParseNetwork(peg.Network)).Coin(), peg.CollateralDenom))
		})
	}
	state.GenState[wowtypes.ModuleName] = state.Cdc.MustMarshalJSON(&genesis)
}
