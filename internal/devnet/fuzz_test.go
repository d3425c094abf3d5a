package devnet

import (
	"regexp"
	"strings"
	"testing"
	"unicode"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge"
	"github.com/wowbridge/wowbridge/app"
)

// A file is refused in one printable line, or gives a valid genesis that is served on loopback only.
func FuzzDevnetFile(f *testing.F) {
	plain := regexp.MustCompile(`(?m) *#.*$`).ReplaceAllString(wowbridge.DevnetConfig(), "")
	for _, section := range regexp.MustCompile(`(?m)^[a-z].*\n(?:[ \n].*\n)*?$`).FindAllString(plain+"\n", -1) {
		f.Add(section)
	}
	f.Add(plain)
	state := app.DefaultGenesisState()

	f.Fuzz(func(t *testing.T, text string) {
		config, err := ParseConfig(ConfigFile, text)
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), ConfigFile+": "), err)
			require.False(t, strings.ContainsFunc(err.Error(), unicode.IsControl), "%q", err)
			return
		}
		listen := config.hostAddresses()
		for _, address := range []string{listen.RPC, listen.GRPC, listen.REST, string(config.Source.Address)} {
			require.Regexp(t, `^(127\.|\[)`, address)
		}
		for _, account := range config.solo().Accounts {
			require.NoError(t, account.Coins.Validate())
		}
		require.NoError(t, config.addRelayAndPeg(state, make(sdk.AccAddress, 20)))
		require.NoError(t, state.Validate())
	})
}
