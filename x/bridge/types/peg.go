package types

import (
	"fmt"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const maxCollateralDecimals = 18

// Validate checks all that can be checked of a peg without its relay.
func (p Peg) Validate() error {
	network, err := relaytypes.ParseNetwork(p.Network)
	switch {
	case err != nil:
		return err
	case sdk.ValidateDenom(p.CollateralDenom) != nil:
		return ErrInvalidParams.Wrapf("collateral_denom: %.140q is not a valid denom", p.CollateralDenom)
	case p.CollateralDecimals > maxCollateralDecimals:
		return ErrInvalidParams.Wrapf("collateral_decimals must be at most %d", maxCollateralDecimals)
	case len(p.MemoTag) != memoTagSize:
		return ErrInvalidParams.Wrapf("memo_tag must have %d bytes", memoTagSize)
	}
	if err := modkit.CheckStoredAccount("creator", p.Creator); err != nil {
		return err
	}
	return p.Params.Validate(network)
}

// Collateral returns that much of the peg's collateral coin.
func (p Peg) Collateral(amount math.Int) sdk.Coin {
	return sdk.Coin{Denom: p.CollateralDenom, Amount: amount}
}

// ParseAddress returns the canonical spelling of a standard address of the network. The error
// names the field.
func ParseAddress(network *nakamoto.Network, field, address string) (string, error) {
	script, err := network.AddressScript(address)
	if err != nil {
		return "", ErrInvalidAddress.Wrapf("%s: %v", field, err)
	}
	canonical, standard := network.ScriptAddress(script)
	if !standard {
		return "", ErrInvalidAddress.Wrapf("%s: it is not a standard address of %s", field, network.Name())
	}
	return canonical, nil
}

// FormatCoins shows base units as people read them, such as "12.5 DOGE".
func FormatCoins(amount math.Int, network *nakamoto.Network) string {
	return fmt.Sprintf("%s %s", nakamoto.FormatAmount(amount.BigInt()), network.Coin())
}
