package host

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"cosmossdk.io/math"
	nodeservice "github.com/cosmos/cosmos-sdk/client/grpc/node"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	"github.com/wowbridge/wowbridge/internal/units"
)

const (
	// DefaultPriceCap is the highest gas price that a sender pays merely because its node asks for it.
	DefaultPriceCap = "0.1" + chainspec.NativeDenom
	// PriceCapFlag names the flag that replaces DefaultPriceCap.
	PriceCapFlag = "max-node-gas-price"

	// cappedGas bounds the whole fee, at that much gas for the capped price. A cap on the price alone would not
	// do, because the node also says how much gas the messages need.
	cappedGas = 50_000_000
)

// ErrAboveCap means that the node asks more than a [PriceCap] allows. Nothing was sent.
var ErrAboveCap = errors.New("the node asks more than the cap")

// PriceCap bounds what a node can make a sender pay. The zero value is DefaultPriceCap.
type PriceCap struct {
	// Price is in ustake for each unit of gas.
	Price math.LegacyDec
	// Setting is what a refusal tells the user to raise, if that is not PriceCapFlag.
	Setting string
}

// Most returns the highest price that the cap allows.
func (c PriceCap) Most() math.LegacyDec {
	if c.Price.IsNil() {
		return math.LegacyMustNewDecFromStr(strings.TrimSuffix(DefaultPriceCap, chainspec.NativeDenom))
	}
	return c.Price
}

// CheckPrice refuses a price above the cap.
func (c PriceCap) CheckPrice(price math.LegacyDec) error {
	if price.GT(c.Most()) {
		return c.refuse("a gas price of "+FormatPrice(price), FormatPrice(c.Most()))
	}
	return nil
}

func (c PriceCap) checkFee(fee math.Int) error {
	if most := feeFor(c.Most(), cappedGas); fee.GT(most) {
		return c.refuse(fmt.Sprint("fees of ", fee, chainspec.NativeDenom),
			fmt.Sprintf("%s%s, which is %d gas at %s", most, chainspec.NativeDenom, cappedGas, FormatPrice(c.Most())))
	}
	return nil
}

func (c PriceCap) refuse(asked, most string) error {
	setting := c.Setting
	if setting == "" {
		setting = "--" + PriceCapFlag
	}
	return refusal{
		fmt.Sprintf("the node asks %s, and the cap is %s: use another node, or raise %s", asked, most, setting),
		[]error{ErrAboveCap, sdkerrors.ErrInsufficientFee},
	}
}

// ParsePrice reads one gas price in ustake.
func ParsePrice(text string) (math.LegacyDec, error) {
	price, err := units.ParsePrice(text, units.Offline)
	if err == nil && price.Denom != chainspec.NativeDenom {
		err = errors.New("no other coin pays for gas")
	}
	if err != nil {
		return math.LegacyDec{}, fmt.Errorf("use one price in %s, such as 0.5%[1]s: %w", chainspec.NativeDenom, err)
	}
	return price.Amount, nil
}

// FormatPrice writes a gas price as ParsePrice reads it, without trailing zeros.
func FormatPrice(price math.LegacyDec) string {
	return units.FormatPrice(sdk.DecCoin{Denom: chainspec.NativeDenom, Amount: price})
}

// feeFor rounds up, as a node does.
func feeFor(price math.LegacyDec, gas uint64) math.Int {
	return price.MulInt(math.NewIntFromUint64(gas)).Ceil().TruncateInt()
}

// GasPrice returns the node's minimum gas price in ustake, the only coin that can pay a fee. It is zero if the
// node asks no fee, or does not tell.
func (c *Client) GasPrice(ctx context.Context) (math.LegacyDec, error) {
	none := math.LegacyZeroDec()
	node, err := c.context.GetNode()
	if err != nil {
		return none, err
	}
	// The SDK's query client would not heed ctx.
	res, err := node.ABCIQuery(ctx, "/cosmos.base.node.v1beta1.Service/Config", nil)
	if err != nil {
		return none, fmt.Errorf("ask the node for its gas price: %w", err)
	}
	var config nodeservice.ConfigResponse
	if res.Response.IsErr() || config.Unmarshal(res.Response.Value) != nil {
		return none, nil
	}
	for text := range strings.SplitSeq(config.MinimumGasPrice, ",") {
		if price, err := ParsePrice(text); err == nil {
			return price, nil
		}
	}
	return none, nil
}

// PayNodePrice makes the sender ask its node for the gas price of each transaction. The factory must have no fee
// of its own. Call it before the first Send.
func (s *Sender) PayNodePrice(limit PriceCap) { s.priceCap = &limit }

// withNodePrice gives a factory whose gas is set the node's price, if the sender pays that.
func (s *Sender) withNodePrice(ctx context.Context, factory clienttx.Factory, b *bid) (clienttx.Factory, error) {
	if s.priceCap == nil {
		return factory, nil
	}
	price, err := s.client.GasPrice(ctx)
	if err != nil {
		return factory, err
	}
	if b.required != nil {
		price = math.LegacyMaxDec(price, *b.required)
	}
	limit := *s.priceCap
	if IsUrgent(ctx) {
		// Its owner would pay as much to get past a backlog.
		limit.Price = math.LegacyMaxDec(limit.Most(), s.maxPrice)
	}
	if err := limit.CheckPrice(price); err != nil || price.IsZero() {
		return factory, err
	}
	// A node that lies can get a signature for each of several sequence numbers, and have every one pay.
	fee := feeFor(price, factory.Gas())
	total := fee
	for sequence, earlier := range b.signedFees {
		if sequence != factory.Sequence() {
			total = total.Add(earlier)
		}
	}
	b.nodeFee = fee
	return factory.WithGasPrices(FormatPrice(price)), limit.checkFee(total)
}

var requiredFeePattern = regexp.MustCompile(`required: (?:\S*,)?(\d{1,30})` + chainspec.NativeDenom + `\b`)

// requiredPrice returns the price that a node named in refusing a fee for that much gas, or nil.
func requiredPrice(err error, gas uint64) *math.LegacyDec {
	if !errors.Is(err, sdkerrors.ErrInsufficientFee) {
		return nil
	}
	match := requiredFeePattern.FindStringSubmatch(err.Error())
	if match == nil {
		return nil
	}
	return new(math.LegacyMustNewDecFromStr(match[1]).QuoInt(math.NewIntFromUint64(gas)))
}
