package root

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
)

// sdkAmounts runs each argument, flag and file in which a command of the SDK takes an amount, which stands for X.
// A word in braces is the content of a file.
var sdkAmounts = map[string]string{
	"genesis add-genesis-account [coin][,[coin]]":          "ACCOUNT X --append",
	"genesis add-genesis-account --vesting-amount":         "NEWCOMER 9stake --vesting-amount X --vesting-end-time 4000000000",
	"genesis gentx [amount]":                               "me X",
	"genesis gentx --min-self-delegation":                  "me 9stake --min-self-delegation X",
	"tx authz grant --spend-limit":                         "ACCOUNT send --spend-limit X",
	"tx bank multi-send [amount]":                          "me ACCOUNT ACCOUNT ACCOUNT X",
	"tx bank send [amount]":                                "me ACCOUNT X",
	"tx bank send --fees":                                  "me ACCOUNT 1ustake --fees X",
	"tx distribution fund-community-pool [amount]":         "X",
	"tx distribution fund-validator-rewards-pool [amount]": "VALIDATOR X",
	"tx gov deposit [deposit]":                             "1 X",
	"tx gov submit-legacy-proposal --deposit":              "--type Text --title a --description b --deposit X",
	"tx gov submit-legacy-proposal --proposal":             `--proposal {"type":"Text","title":"a","description":"b","Deposit":"X"}`,
	"tx gov submit-proposal [path/to/proposal.json]":       `{"title":"a","summary":"b","metadata":"c","deposit":"X"}`,
	"tx staking cancel-unbond [amount]":                    "VALIDATOR X 5",
	"tx staking create-validator [path/to/validator.json]": validatorFile("X", "1"),
	"tx staking create-validator --":                       validatorFile("9stake", "X"),
	"tx staking delegate [amount]":                         "VALIDATOR X",
	"tx staking edit-validator --min-self-delegation":      "--min-self-delegation X",
	"tx staking redelegate [amount]":                       "VALIDATOR VALIDATOR X",
	"tx staking unbond [amount]":                           "VALIDATOR X",
	"tx upgrade cancel-software-upgrade --deposit":         "--title a --summary b --deposit X",
	"tx upgrade software-upgrade --deposit":                "v9 --upgrade-height 9 --no-validate --title a --summary b --deposit X",
}

func validatorFile(amount, least string) string {
	return fmt.Sprintf(`{"amount":%q,"min-self-delegation":%q,"moniker":"a","commission-rate":"0.1","commission-max-rate":"0.2",`+
		`"commission-max-change-rate":"0.01","pubkey":{"@type":"/cosmos.crypto.ed25519.PubKey","key":"%s="}}`, amount, least, strings.Repeat("A", 43))
}

// readElsewhere names the flags and arguments that only look like those above.
var readElsewhere = []string{
	// These are read in the same way for every command that has them.
	"--fees", "--gas-prices", "--max-gas-price", "--" + host.PriceCapFlag, "--tip", "--minimum-gas-prices",
	// The SDK ignores this one.
	"genesis gentx --amount",
	// These hold messages, which have base units only.
	"[tx-json-file]", "/path/to/unsigned-tx.json",
	// These take no coins.
	"--fee-payer", "--fee-granter",
}

var mayTakeCoins = regexp.MustCompile(`(?i)amount|coin|deposit|\bfees?\b|price|spend-limit|delegation$|tip|^--proposal$|json`)

func TestNoCommandOfTheSDKTakesAnAmountThatIsNotRewritten(t *testing.T) {
	var found []string
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		for _, child := range cmd.Commands() {
			walk(child)
		}
		if cmd.HasSubCommands() || isOurs(cmd) {
			return
		}
		words := strings.Fields(cmd.Use)[1:]
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if strings.HasPrefix(flag.Value.Type(), "string") {
				words = append(words, "--"+flag.Name)
			}
		})
		for _, word := range words {
			place := strings.TrimPrefix(cmd.CommandPath(), binaryName+" ") + " " + word
			if mayTakeCoins.MatchString(word) && !slices.Contains(readElsewhere, word) && !slices.Contains(readElsewhere, place) {
				found = append(found, place)
			}
		}
	}
	walk(newCommand())
	require.Greater(t, len(found), 20)
	require.Subset(t, slices.Collect(maps.Keys(sdkAmounts)), found, "add it to package amounts, and to this test")
}

// isOurs reports whether a command's arguments are checked as [kit.New] has them. Ours read amounts with package units.
func isOurs(cmd *cobra.Command) bool {
	return cmd.Args != nil && fmt.Sprintf("%p", cmd.Args) == fmt.Sprintf("%p", kit.New("a", "b").Args)
}

// offlineUser runs commands in this process, in a home that has a genesis and a key, and no node.
type offlineUser struct {
	t    *testing.T
	home string
}

func newOfflineUser(t *testing.T) offlineUser {
	t.Setenv("WOWD_KEYRING_BACKEND", "test")
	u := offlineUser{t, t.TempDir()}
	for _, line := range []string{"init node", "keys add me --no-backup", "genesis add-genesis-account me 100stake"} {
		_, err := u.run(line)
		require.NoError(t, err, line)
	}
	return u
}

// run returns what a command prints, or the file that it writes.
func (u offlineUser) run(line string) (string, error) {
	account := sdk.AccAddress(bytes.Repeat([]byte{1}, 20))
	line = strings.NewReplacer(
		"ACCOUNT", account.String(), "VALIDATOR", sdk.ValAddress(account).String(), "NEWCOMER", sdk.AccAddress(bytes.Repeat([]byte{2}, 20)).String(),
	).Replace(line)
	args, written := strings.Fields(line), ""
	for i, arg := range args {
		if strings.HasPrefix(arg, "{") {
			args[i] = filepath.Join(u.t.TempDir(), "input.json")
			require.NoError(u.t, os.WriteFile(args[i], []byte(arg), 0o600))
		}
	}
	switch {
	case args[1] == "gentx":
		written = filepath.Join(u.t.TempDir(), "gentx.json")
		args = append(args, "--output-document", written, "--chain-id", "wow-local")
	case args[0] == "genesis":
		written = filepath.Join(u.home, "config", "genesis.json")
	case args[0] == "tx":
		args = append(args, "--from", "me", "--generate-only", "--offline", "--account-number", "0", "--sequence", "0")
		if !slices.Contains(args, "--chain-id") {
			args = append(args, "--chain-id=") // the SDK refuses one in an offline draft
		}
	}
	var out bytes.Buffer
	cmd := newCommand()
	cmd.SetArgs(append(args, "--home", u.home))
	cmd.SetOut(&out)
	cmd.SetErr(&out)
	if err := execute(cmd); err != nil || written == "" {
		return out.String(), err
	}
	content, err := os.ReadFile(written)
	return string(content), err
}

func TestEveryCommandOfTheSDKTakesWholeUnitsAndRefusesAFractionOfABaseUnit(t *testing.T) {
	u := newOfflineUser(t)
	for i, place := range slices.Sorted(maps.Keys(sdkAmounts)) {
		command := place[:strings.LastIndex(place, " ")]
		with := func(amount string) string { return command + " " + strings.Replace(sdkAmounts[place], "X", amount, 1) }
		_, err := u.run(with("1.5ustake"))
		require.ErrorContains(t, err, "write 1.5stake", place)
		out, err := u.run(with(fmt.Sprintf("1.5%02dstake", i)))
		require.NoError(t, err, place)
		require.Contains(t, out, fmt.Sprintf(`"15%02d000"`, i), place)
	}
}

func TestCommandsOfTheSDKMoveWhatWasWrittenOrNothing(t *testing.T) {
	u := newOfflineUser(t)
	const send = "tx bank send me ACCOUNT "
	for line, want := range map[string]string{
		send + "250WOW/1/100":                                `[{"denom":"wow/1/100","amount":"25000000000"}]`,
		send + "250wow/1/100,5.0ibc/27AB":                    `[{"denom":"ibc/27AB","amount":"5"},{"denom":"wow/1/100","amount":"250"}]`,
		send + "1ustake --gas-prices 0.000000025stake":       `[{"denom":"ustake","amount":"5000"}]`,
		"tx staking edit-validator --min-self-delegation 10": `"min_self_delegation":"10"`,
	} {
		out, err := u.run(line)
		require.NoError(t, err, line)
		require.Contains(t, out, want)
	}
	const burn = `{"@type":"/wowbridge.bridge.v1.MsgBurn","amount":{"denom":"wow/1/100","amount":"0200000000000"}}`
	const tx = `{"body":{"messages":[` + burn + `]},"auth_info":{"fee":{}}}`
	for line, want := range map[string]string{
		send + "496.5wow/1/100":                                 "write 496.5WOW/1/100",
		send + "5STAKE":                                         "write stake for whole coins",
		send + "1ustake --gas-prices 1e3ustake":                 "--gas-prices: ",
		send + "1ustake --timeout-height 010":                   "no leading zero",
		"tx staking delegate VALIDATOR 0stake":                  "the amount is zero",
		"tx bank multi-send me ACCOUNT ACCOUNT 1ustake --split": "cannot be split among 2",
		"tx staking edit-validator --min-self-delegation 010":   "plain decimal",
		"tx staking edit-validator --min-self-delegation 1.5":   "write 1.5stake",
		"tx sign " + tx + " --chain-id a":                       "plain decimal",
		"tx sign-batch " + tx + " --chain-id a":                 "plain decimal",
		"tx multi-sign " + tx + " me " + tx + " --chain-id a":   "plain decimal",
		"tx encode " + tx:                                       "plain decimal",
		`tx gov submit-proposal {"messages":[` + burn + `]}`:    "plain decimal",
	} {
		_, err := u.run(line)
		require.ErrorContains(t, err, want, line)
	}

	genesis := filepath.Join(u.home, "config", "genesis.json")
	content, err := os.ReadFile(genesis)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(genesis, bytes.ReplaceAll(content, []byte(`"100000000"`), []byte(`"0100000000"`)), 0o600))
	for _, line := range []string{"genesis validate", "genesis add-genesis-account ACCOUNT 1stake", "genesis gentx me 1stake", "genesis collect-gentxs"} {
		_, err := u.run(line)
		require.ErrorContains(t, err, "plain decimal", line)
	}
}

func TestAFeeInTheClientsSettingsIsReadAsItsFlagIs(t *testing.T) {
	u := newOfflineUser(t)
	send := func(setting, flags string) (string, error) {
		require.NoError(t, os.WriteFile(filepath.Join(u.home, "config", "client.toml"), []byte("keyring-backend = 'test'\n"+setting), 0o600))
		return u.run("tx bank send me ACCOUNT 1ustake " + flags)
	}
	out, err := send(`fees = "0.5stake"`, "")
	require.NoError(t, err)
	require.Contains(t, out, `{"denom":"ustake","amount":"500000"}`)
	out, err = send(`fees = "0.5stake"`, "--fees 7ustake")
	require.NoError(t, err)
	require.Contains(t, out, `{"denom":"ustake","amount":"7"}`)
	_, err = send(`fees = "0.5ustake"`, "")
	require.ErrorContains(t, err, "write 0.5stake")
}

func TestANodesLeastGasPriceMayBeInWholeUnits(t *testing.T) {
	settings := viper.New()
	settings.Set("minimum-gas-prices", "0.00000001stake")
	_, err := node.ReadConfig(t.TempDir(), settings)
	require.NoError(t, err)
	require.Equal(t, "0.01ustake", settings.GetString("minimum-gas-prices"))
}
