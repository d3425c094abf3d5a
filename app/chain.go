package app

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
)

const (
	// Name is the name of the chain's software.
	Name = "wowbridge"

	// AddressPrefix starts every account address.
	AddressPrefix = "wow"

	// NativeDenom is the coin of staking, fees and governance: a millionth of one STAKE.
	NativeDenom = "ustake"

	// BlockGasLimit is the gas that a block may use under the default genesis. The dearest proof of
	// headers takes three fifths of it.
	BlockGasLimit = 300_000_000

	validatorPrefix = AddressPrefix + sdk.PrefixValidator + sdk.PrefixOperator
	consensusPrefix = AddressPrefix + sdk.PrefixValidator + sdk.PrefixConsensus
)

// The SDK keeps the prefixes and the bond coin in globals and caches formatted addresses, so they
// must be set before any importer formats one.
func init() {
	config := sdk.GetConfig()
	config.SetBech32PrefixForAccount(AddressPrefix, AddressPrefix+sdk.PrefixPublic)
	config.SetBech32PrefixForValidator(validatorPrefix, validatorPrefix+sdk.PrefixPublic)
	config.SetBech32PrefixForConsensusNode(consensusPrefix, consensusPrefix+sdk.PrefixPublic)
	sdk.DefaultBondDenom = NativeDenom
}
