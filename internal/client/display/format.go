package display

import (
	"fmt"
	"time"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/hostclock"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Tokens shows base units of a WOW[y], such as "12.5 WOW[1000]".
func Tokens(amount math.Int, denom string) string {
	if token, err := wowtypes.ParseDenom(denom); err == nil {
		denom = token.Symbol()
	}
	return nakamoto.FormatAmount(amount.BigInt()) + " " + denom
}

// Time shows a time to the second, in UTC.
func Time(t time.Time) string { return t.UTC().Format(time.DateTime) + " UTC" }

// Count returns "1 block" or "2 blocks".
func Count[N int | uint32](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Until shows when a window or a turn ends, which is a time and a height of the host chain.
func Until(end hostclock.Time) string {
	return fmt.Sprintf("at %s and block %d of this chain, whichever is later", Time(end.Time), end.Height)
}

// Duration formats a duration in its two largest units, such as "1h 30m" or "2d".
func Duration(d time.Duration) string {
	if d < time.Second {
		return max(d, 0).Round(time.Millisecond).String()
	}
	units := []struct {
		size time.Duration
		name string
	}{{24 * time.Hour, "d"}, {time.Hour, "h"}, {time.Minute, "m"}, {time.Second, "s"}}
	for d < units[0].size {
		units = units[1:]
	}
	text, rest := fmt.Sprintf("%d%s", d/units[0].size, units[0].name), d%units[0].size
	if len(units) > 1 && rest >= units[1].size {
		text += fmt.Sprintf(" %d%s", rest/units[1].size, units[1].name)
	}
	return text
}
