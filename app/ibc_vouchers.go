package app

import (
	"context"
	"strings"

	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
)

// symbolLength is "IBC/" and eight digits of a voucher's hash.
const symbolLength = 12

// voucherBank is x/bank as ICS-20 sees it.
type voucherBank struct{ transfertypes.BankKeeper }

// SetDenomMetaData names a voucher's unit and symbol after its hash. ibc-go takes them from the other
// chain, which could then pass its coin off as "stake" or a WOW[y]. Its metadata also breaks the rules
// of x/bank, so one voucher would make every export invalid.
func (b voucherBank) SetDenomMetaData(ctx context.Context, metadata banktypes.Metadata) {
	metadata.DenomUnits = []*banktypes.DenomUnit{{Denom: metadata.Base}}
	metadata.Display = metadata.Base
	metadata.Symbol = strings.ToUpper(metadata.Base[:min(len(metadata.Base), symbolLength)])
	b.BankKeeper.SetDenomMetaData(ctx, metadata)
}
