// Package chainspec holds the constants that the chain and its clients share, so that a client need
// not import the app. Importing it sets the SDK's address prefixes.
package chainspec

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
)

// Package app exports these three, and says what each is.
const (
	AddressPrefix = "wow"
	NativeDenom   = "ustake"
	BlockGasLimit = 300_000_000
)

// These start the addresses of a validator's operator and of its consensus key.
const (
	ValidatorPrefix = AddressPrefix + sdk.PrefixValidator + sdk.PrefixOperator
	ConsensusPrefix = AddressPrefix + sdk.PrefixValidator + sdk.PrefixConsensus
)

// NativeMetadata describes the native coin and its units.
func NativeMetadata() banktypes.Metadata {
	return banktypes.Metadata{
		Name:        "Stake",
		Symbol:      "STAKE",
		Description: "The coin of staking, fees and governance.",
		Base:        NativeDenom,
		Display:     "stake",
		DenomUnits:  []*banktypes.DenomUnit{{Denom: NativeDenom}, {Denom: "stake", Exponent: 6}},
	}
}

// The SDK keeps the prefixes and the bond coin in globals and caches formatted addresses, so they
// must be set before any importer formats one.
func init() {
	config := sdk.GetConfig()
	config.SetBech32PrefixForAccount(AddressPrefix, AddressPrefix+sdk.PrefixPublic)
	config.SetBech32PrefixForValidator(ValidatorPrefix, ValidatorPrefix+sdk.PrefixPublic)
	config.SetBech32PrefixForConsensusNode(ConsensusPrefix, ConsensusPrefix+sdk.PrefixPublic)
	sdk.DefaultBondDenom = NativeDenom
}
