package devnet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/files/settings"
)

const (
	// minBlockInterval keeps block times from running ahead of the clock. Each must be later than the median of
	// the last 11.
	minBlockInterval = 200 * time.Millisecond
	nativeDecimals   = 6
)

// accountName is safe as a file name and on a command line.
var accountName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,39}$`)

// check looks for settings that would make a devnet fail or stall, before any file is written.
func (c Config) check() error {
	if err := modkit.FirstError(c.checkAccounts, c.checkValidator, c.checkRelay, c.checkPeg, c.checkOperator, c.checkSponsor); err != nil {
		return fmt.Errorf("%s: %w", c.origin, err)
	}
	return nil
}

// withKey prefixes a module's error with a key of the settings. Formatting the error with fmt would add the
// path of a source file.
func withKey(key string, err error) error { return errors.New(key + ": " + err.Error()) }

func (c Config) account(name string) (Account, bool) {
	i := slices.IndexFunc(c.Accounts, func(a Account) bool { return a.Name == name })
	if i < 0 {
		return Account{}, false
	}
	return c.Accounts[i], true
}

// checkHolds checks that there is such an account, and that it starts with the coins.
func (c Config) checkHolds(key, name string, coins ...sdk.Coin) error {
	account, found := c.account(name)
	if !found {
		return fmt.Errorf("%s: there is no account named %q", key, name)
	}
	if held, needed := sum(account.Coins), sdk.NewCoins(coins...); !held.IsAllGTE(needed) {
		return fmt.Errorf("%s: account %s needs %.200s and has %.200q", key, name, needed, held)
	}
	return nil
}

func (c Config) checkAccounts() error {
	if c.Version != 1 {
		return fmt.Errorf("version: only 1 is known, not %d", c.Version)
	}
	for i, account := range c.Accounts {
		if !accountName.MatchString(account.Name) {
			return fmt.Errorf("accounts[%d].name: %.60q: use up to 40 letters, digits, dashes or underscores, a letter first", i, account.Name)
		}
		if slices.ContainsFunc(c.Accounts[:i], func(a Account) bool { return a.Name == account.Name }) {
			return fmt.Errorf("accounts[%d].name: %s is listed twice", i, account.Name)
		}
	}
	for _, role := range []string{RelayerAccount, ReporterAccount, OperatorAccount} {
		if _, found := c.account(role); !found {
			return fmt.Errorf("accounts: one must be named %s, for the agent that plays that role", role)
		}
	}
	return c.checkHolds("faucet", c.Faucet.Name, sum(c.Faucet.Coins)...)
}

func (c Config) checkValidator() error {
	if len(c.Validators) != 1 {
		return fmt.Errorf("validators: a devnet has exactly one, not %d", len(c.Validators))
	}
	v := c.Validators[0]
	if v.Bonded.Coin.Denom != app.NativeDenom || v.Bonded.Int().LT(sdk.DefaultPowerReduction) {
		return fmt.Errorf("validators[0].bonded: it must be at least %s%s", sdk.DefaultPowerReduction, app.NativeDenom)
	}
	return c.checkHolds("validators[0]", v.Name, v.Bonded.Coin)
}

func (c Config) checkRelay() error {
	if c.Source.BlockInterval.Duration < minBlockInterval {
		return fmt.Errorf("source.block_interval: it must be at least %s, or block times would outrun the clock", minBlockInterval)
	}
	if err := c.relayParams().Validate(network); err != nil {
		return withKey("relay (its block_interval is the source's, its host_block_time the validator's timeout_commit)", err)
	}
	return c.checkHolds("relay.deposit", RelayerAccount, c.Relay.Deposit.Coin)
}

func (c Config) checkPeg() error {
	if err := settings.CheckAmounts(&c, network); err != nil {
		return err
	}
	if c.Peg.CollateralDenom == app.NativeDenom && c.Peg.CollateralDecimals != nativeDecimals {
		return fmt.Errorf("peg.collateral_decimals: %s has %d", app.NativeDenom, nativeDecimals)
	}
	if err := c.peg(make(sdk.AccAddress, 20)).Validate(); err != nil {
		return withKey("peg", err)
	}
	return nil
}

func (c Config) checkOperator() error {
	peg, cost := c.peg(nil), math.ZeroInt()
	offers, err := operator.Offers(c.Bridges, peg)
	if err != nil {
		return err
	}
	for _, offer := range offers {
		cost = cost.Add(offer.Collateral.Amount.Add(offer.BurnBounty).MulRaw(int64(offer.Count)))
	}
	if err := c.checkHolds("bridges", OperatorAccount, peg.Collateral(cost)); err != nil {
		return err
	}
	pools, err := operator.PoolOffers(c.Pools, peg)
	if err != nil {
		return err
	}
	for _, pool := range pools {
		cost = cost.Add(pool.Collateral.Amount)
	}
	return c.checkHolds("pools and bridges", OperatorAccount, peg.Collateral(cost))
}

func (c Config) checkSponsor() error {
	if gift := c.Sponsor.Gift.Coin; gift.Denom != app.NativeDenom {
		return fmt.Errorf("sponsor.gift: it must be in %s, which pays for gas", app.NativeDenom)
	}
	return c.checkHolds("sponsor.name", c.sponsorAccount())
}
