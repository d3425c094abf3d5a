package app

import "github.com/wowbridge/wowbridge/internal/chain/chainspec"

const (
	// Name is the name of the chain's software.
	Name = "wowbridge"

	// AddressPrefix starts every account address. It is "wow".
	AddressPrefix = chainspec.AddressPrefix

	// NativeDenom is the coin of staking, fees and governance: "ustake", a millionth of one STAKE.
	NativeDenom = chainspec.NativeDenom

	// BlockGasLimit is the gas that a block may use under the default genesis. The most expensive header proof
	// takes three fifths of it.
	BlockGasLimit = chainspec.BlockGasLimit
)
