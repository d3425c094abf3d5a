package settings

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/units"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Each value is parsed from its text. YAML's own number parsing would round amounts, truncate 2.5 to 2 and read
// 010 as 8.

// Count is a whole number.
type Count uint32

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Count) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 10, 32)
	if err != nil {
		return errors.New("use a whole number, such as 10")
	}
	*c = Count(n)
	return nil
}

// Switch is true or false.
type Switch bool

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Switch) UnmarshalText(text []byte) error {
	switch strings.ToLower(string(text)) {
	case "true", "yes", "on":
		*s = true
	case "false", "no", "off":
		*s = false
	default:
		return errors.New("use true or false")
	}
	return nil
}

// Duration is a positive length of time.
type Duration struct{ time.Duration }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) (err error) {
	d.Duration, err = time.ParseDuration(string(text))
	if err != nil || d.Duration <= 0 {
		return errors.New("use a positive time with its unit, such as 500ms, 30s or 2h")
	}
	return nil
}

// Amount is an amount of the source's coin, written in whole coins and perhaps with the coin's name.
type Amount struct {
	Units int64
	coin  string
}

var amountSyntax = regexp.MustCompile(`^(.*?) *([A-Za-z]*)$`)

// UnmarshalText implements encoding.TextUnmarshaler. [CheckAmounts] checks the name.
func (a *Amount) UnmarshalText(text []byte) error {
	parts := amountSyntax.FindSubmatch(text)
	if parts == nil {
		return errors.New("use a number of coins, such as 2.5")
	}
	amount, err := nakamoto.ParseAmount(string(parts[1]))
	if err != nil {
		return err
	}
	if !amount.IsInt64() {
		return errors.New("no output can hold that much")
	}
	a.Units, a.coin = amount.Int64(), strings.ToUpper(string(parts[2]))
	return nil
}

// Int returns the amount in base units.
func (a Amount) Int() math.Int { return math.NewInt(a.Units) }

// CheckAmounts checks that each Amount in the settings is in the network's coin and fits in one output.
func CheckAmounts(settings any, network *nakamoto.Network) error {
	for leaf := range leaves(settings) {
		switch amount, _ := leaf.value.Interface().(Amount); {
		case amount.coin != "" && amount.coin != network.Coin():
			return fmt.Errorf("%s: it must be in %s, not %.20s", leaf.key, network.Coin(), amount.coin)
		case amount.Units > network.MaxAmount():
			return fmt.Errorf("%s: no output can hold that much", leaf.key)
		}
	}
	return nil
}

// Coin is an amount of a host coin, written in any unit that needs no node. The zero value is an amount of zero.
type Coin struct{ Coin sdk.Coin }

// maxCoinDigits of base units leave room to multiply a setting by a count or a rate.
const maxCoinDigits = 30

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Coin) UnmarshalText(text []byte) (err error) {
	if c.Coin, err = units.ParseCoin(string(text), units.Offline); err == nil && len(c.Coin.Amount.String()) > maxCoinDigits {
		return errors.New("it is too large")
	}
	return err
}

// Int returns the amount.
func (c Coin) Int() math.Int {
	if c.Coin.Amount.IsNil() {
		return math.ZeroInt()
	}
	return c.Coin.Amount
}

// Rate is a bridge's exchange rate, y.
type Rate struct{ tokentypes.Rate }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Rate) UnmarshalText(text []byte) (err error) {
	if r.Rate, err = tokentypes.ParseRate(string(text)); err != nil {
		return errors.New("use a positive number or fraction, such as 1000, 0.5 or 1/3")
	}
	return nil
}

// Mode is how a bridge is crossed.
type Mode bridgetypes.CrossingMode

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Mode) UnmarshalText(text []byte) error {
	switch strings.ToLower(string(text)) {
	case "registration":
		*m = Mode(bridgetypes.CrossByRegistration)
	case "memo":
		*m = Mode(bridgetypes.CrossByMemo)
	default:
		return errors.New("use registration or memo")
	}
	return nil
}
