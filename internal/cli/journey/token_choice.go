package journey

import (
	"context"
	"fmt"
	"slices"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/pflag"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/units"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// tokenChoice is the flags with which a Hodler says which of several tokens to redeem or sell.
type tokenChoice struct {
	pegID    uint64
	hasPeg   bool
	y, denom string
}

func (t *tokenChoice) addFlags(f *pflag.FlagSet, verb string) {
	f.Uint64Var(&t.pegID, "peg", 0, verb+" the token of this peg, if you hold several")
	f.StringVar(&t.y, "y", "", verb+" the token of this y, if you hold several")
	f.StringVar(&t.denom, "denom", "", verb+" this token, such as wow/1/1000")
}

func (t *tokenChoice) readFlags(c kit.Call) (err error) {
	if c.Given("denom") {
		t.denom = units.Denom(t.denom)
		if _, err := wowtypes.ParseDenom(t.denom); err != nil {
			return fmt.Errorf("--denom: %w", err)
		}
	} else {
		t.denom = display.TokenOf(c.Arg(0)) // the amount may name it
	}
	t.hasPeg = c.Given("peg")
	t.y, err = readRate(c, "y", t.y)
	return err
}

func (t *tokenChoice) allows(denom string) bool {
	token, err := wowtypes.ParseDenom(denom)
	return err == nil && (!t.hasPeg || token.PegId == t.pegID) && (t.y == "" || token.Y == t.y) && (t.denom == "" || denom == t.denom)
}

// balance returns the signer's balance of the one token that the flags allow. Among several, it passes over except.
func (t *tokenChoice) balance(ctx context.Context, c kit.Call, except string) (sdk.Coin, error) {
	from := c.Conn.FromAddress.String()
	all, err := guide.HeldTokens(ctx, c.Chain, from)
	if err != nil {
		return sdk.Coin{}, err
	}
	held := slices.DeleteFunc(slices.Clone(all), func(coin sdk.Coin) bool { return !t.allows(coin.Denom) })
	if len(held) > 1 {
		held = slices.DeleteFunc(held, func(coin sdk.Coin) bool { return coin.Denom == except })
	}
	switch {
	case len(held) == 1:
		return held[0], nil
	case len(held) > 1:
		return sdk.Coin{}, fmt.Errorf("you hold several tokens: choose with --denom from %.300s", strings.Join(held.Denoms(), ", "))
	case len(all) > 0:
		return sdk.Coin{}, fmt.Errorf("you hold no such token, only %.300s", strings.Join(all.Denoms(), ", "))
	}
	return sdk.Coin{}, fmt.Errorf("%s holds no WOW[y]", accountArgument(c.Conn.FromName, from))
}
