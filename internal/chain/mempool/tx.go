package mempool

import (
	"cmp"
	"math"
	"math/bits"
	"time"

	sdkmath "cosmossdk.io/math"
	cmttypes "github.com/cometbft/cometbft/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
	"github.com/cosmos/cosmos-sdk/x/authz"
)

// spareGas is the gas that must be left after the ante handler. Its gas can grow between a check and a block as
// balances change, though by less than this, and a transaction that runs out of gas there pays no fee.
const spareGas = 20_000

// Tx is what the pool knows of a transaction.
type Tx struct {
	raw     cmttypes.Tx
	key     cmttypes.TxKey
	size    int64
	signers []string
	price   price

	timeoutHeight uint64
	timeoutTime   time.Time

	// mayNotPay is set if the transaction could fail to pay its fee, or make another fail to, even if it is its
	// signers' first in a block.
	mayNotPay bool
	// expiresSoon is set if it arrived with only one block left before its timeout. That block may have been
	// proposed already.
	expiresSoon bool
	// checked is set if it has passed the ante handler since the last block.
	checked bool
}

// NewTx describes a transaction that has just passed the ante handler, which returned ctx.
func NewTx(ctx sdk.Context, decoded sdk.Tx, feeDenom string) (*Tx, error) {
	signed, ok := decoded.(authsigning.Tx)
	if !ok {
		return nil, sdkerrors.ErrTxDecode.Wrapf("a %T has no signers or no fee", decoded)
	}
	signers, err := signed.GetSigners()
	if err != nil {
		return nil, err
	}
	tx := &Tx{raw: ctx.TxBytes(), price: price{fee: math.MaxUint64, gas: max(signed.GetGas(), 1)}, timeoutHeight: signed.GetTimeoutHeight()}
	tx.key, tx.size = tx.raw.Key(), sizeInBlock(tx.raw)
	tx.expiresSoon = tx.expiredAt(ctx.BlockHeight()+2, time.Time{})
	for _, signer := range signers {
		tx.signers = append(tx.signers, string(signer))
	}
	if fee := signed.GetFee().AmountOf(feeDenom); fee.IsUint64() {
		tx.price.fee = fee.Uint64()
	}
	if timeout := signed.GetTimeoutTimeStamp(); timeout.Unix() != 0 {
		tx.timeoutTime = timeout
	}
	// A timeout may fall between the last block's time and the next one's, and an authz grantee can empty other
	// accounts.
	tx.mayNotPay = !tx.timeoutTime.IsZero() || ctx.GasMeter().GasRemaining() < spareGas
	for _, msg := range decoded.GetMsgs() {
		if _, forOthers := msg.(*authz.MsgExec); forOthers {
			tx.mayNotPay = true
		}
	}
	return tx, nil
}

func sizeInBlock(raw cmttypes.Tx) int64 { return cmttypes.ComputeProtoSizeForTxs([]cmttypes.Tx{raw}) }

// expiredAt reports whether a block of that height and time would refuse the transaction.
func (tx *Tx) expiredAt(height int64, now time.Time) bool {
	return tx.timeoutHeight != 0 && tx.timeoutHeight < uint64(height) || !tx.timeoutTime.IsZero() && tx.timeoutTime.Before(now)
}

// price is a fee for each unit of gas, as an exact fraction.
type price struct{ fee, gas uint64 }

func (p price) compare(other price) int {
	high, low := bits.Mul64(p.fee, other.gas)
	otherHigh, otherLow := bits.Mul64(other.fee, p.gas)
	return cmp.Or(cmp.Compare(high, otherHigh), cmp.Compare(low, otherLow))
}

// decimal returns the price as a decimal, rounded up.
func (p price) decimal() sdkmath.LegacyDec {
	return sdkmath.NewIntFromUint64(p.fee).ToLegacyDec().QuoRoundUp(sdkmath.NewIntFromUint64(p.gas).ToLegacyDec())
}
