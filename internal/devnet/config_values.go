package devnet

import (
	"errors"
	"fmt"
	"math/big"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Each value is read from its text. YAML's own numbers would round amounts, cut 2.5 to 2 and take
// 010 for 8.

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
	if d.Duration, err = time.ParseDuration(string(text)); err != nil || d.Duration <= 0 {
		return errors.New("use a positive time with its unit, such as 500ms, 30s or 2h")
	}
	return nil
}

// Doge is an amount in koinu, written in DOGE.
type Doge int64

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Doge) UnmarshalText(text []byte) error {
	koinu, err := nakamoto.ParseAmount(strings.TrimSpace(strings.TrimSuffix(string(text), network.Coin())))
	if err != nil {
		return err
	}
	if !koinu.IsInt64() || koinu.Int64() > network.MaxAmount() {
		return errors.New("no output can hold that much")
	}
	*d = Doge(koinu.Int64())
	return nil
}

// Int returns the amount in koinu.
func (d Doge) Int() math.Int { return math.NewInt(int64(d)) }

// Coin is an amount of a host coin in its base unit. The zero value is nothing.
type Coin struct{ coin sdk.Coin }

var coinSyntax = regexp.MustCompile(`^([0-9]{1,30}) *([a-zA-Z].*)$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Coin) UnmarshalText(text []byte) error {
	parts := coinSyntax.FindStringSubmatch(string(text))
	if parts == nil || sdk.ValidateDenom(parts[2]) != nil {
		return errors.New("use a whole number and a denom, such as 1000000ustake")
	}
	amount, _ := new(big.Int).SetString(parts[1], 10) // the syntax allows digits only
	c.coin = sdk.NewCoin(parts[2], math.NewIntFromBigInt(amount))
	return nil
}

func (c Coin) amount() math.Int { return modkit.OrZero(c.coin.Amount) }

func sum(coins []Coin) (total sdk.Coins) {
	for _, c := range coins {
		total = total.Add(c.coin)
	}
	return total
}

// Rate is a bridge's y.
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

// Address is a host and port on loopback. Port 0 stands for any free one.
type Address string

// AnyPort is any free port on loopback.
const AnyPort Address = "127.0.0.1:0"

// UnmarshalText takes host:port, with or without tcp://, or a bare port.
func (a *Address) UnmarshalText(text []byte) error {
	address := strings.TrimPrefix(string(text), "tcp://")
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	host, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return errors.New("use a port from 0 to 65535, or an address such as 127.0.0.1:1317")
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	if ip, err := netip.ParseAddr(host); err != nil || !ip.IsLoopback() {
		return fmt.Errorf("a devnet serves loopback only: use 127.0.0.1:%s", port)
	}
	*a = Address(net.JoinHostPort(host, port))
	return nil
}
