package settings_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
)

type accountList struct {
	Accounts []struct {
		Name  string          `yaml:"name"`
		Coins []settings.Coin `yaml:"coins"`
	} `yaml:"accounts"`
}

func TestAliasesAreRead(t *testing.T) {
	var config accountList
	require.NoError(t, settings.Decode("accounts:\n- {name: a, coins: &coins [5ustake]}\n- {name: b, coins: *coins}\n", &config))
	require.Equal(t, "5ustake", config.Accounts[1].Coins[0].Coin.String())
}

func TestWhatIsSlowToReadIsRefusedInLittleMemory(t *testing.T) {
	const expanded = "line 1: with any aliases written out, "
	for _, c := range []struct{ text, want string }{
		{"accounts: [&a {coins: [&c 1ustake" + strings.Repeat(", *c", 6000) + "]}" + strings.Repeat(", *a", 6000) + "]", expanded + "it holds more than 10000 values"},
		{"accounts: [&a {name: " + strings.Repeat("a", 4000) + "}" + strings.Repeat(", *a", 100) + "]", expanded + "it is larger than 256 KiB"},
		{"accounts: [" + strings.Repeat("a,", 130_000) + "]", expanded + "it holds more than 10000 values"},
		{"accounts: &a [*a]", "line 1: it is nested more than 16 deep"},
		{"accounts: " + strings.Repeat("[", 9000) + strings.Repeat("]", 9000), "line 1: it is nested more than 16 deep"},
		{"accounts: " + strings.Repeat("[", 250_000), "it is not valid YAML: exceeded max depth"},
		{"accounts:\n- coins: [" + strings.Repeat("9", 5000) + "ustake]", "line 2: a value is longer than 4 KiB"},
	} {
		require.Less(t, bigfile.Allocated(func() {
			require.ErrorContains(t, settings.Decode(c.text, new(accountList)), c.want)
		}), 64<<20, c.want)
	}
}
