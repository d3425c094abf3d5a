package devnet

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// welcome says where everything is, and what to try.
func welcome(ctx context.Context, cmd *cobra.Command, d *devnet.Devnet, opts devnet.Options, page string) error {
	open, err := d.Host.Bridges(ctx, bridgetypes.QueryBridgesRequest{PegId: devnet.PegID, Status: bridgetypes.BridgeOpen})
	if err != nil {
		return err
	}
	var names []string
	for _, account := range opts.Config.Accounts {
		names = append(names, account.Name)
	}
	state := "a new chain"
	if d.Resumed {
		state = "resumed"
	}

	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	at := d.Addresses()
	line("Devnet %s is ready (%s). Ctrl-C stops it, and the same command resumes it.\n", opts.Config.Genesis.ChainID, state)
	line("  Web page      %s", page)
	line("  Home          %s", opts.Home)
	line("  Settings      %s", opts.Config.Origin())
	line("  Accounts      %s", strings.Join(names, ", "))
	line("  REST          http://%s", at.REST)
	line("  gRPC          %s", at.GRPC)
	line("  RPC           tcp://%s", at.RPC)
	line("  Dogecoin RPC  %s", d.SourceURL())

	line("\nTry these in another terminal:\n")
	if home := cmd.Flag(flags.FlagHome); opts.Home != home.DefValue {
		line("  export WOWD_HOME=%s", shellWord(d.Home()))
	}
	line("  curl http://%s/wowbridge/relay/v1/relays", at.REST)
	line("  wowd query bridge bridges --status open")
	if d.Sponsor != nil && len(opts.Config.Pools) > 0 {
		line("\nCross from an account with nothing. Pay the address that it shows with `wowd source send`:\n")
		line("  wowd keys add me")
		line("  wowd cross 500 --to me --sponsor %s", page)
	}
	suggestCrossing(line, open, names)
	if grant := opts.Config.FaucetGrant(); !grant.IsZero() {
		line("\nTo fund a key of your own:\n")
		line("  wowd tx bank send %s ADDRESS %s --yes", opts.Config.Faucet.Name, grant)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), text.String()+"\n")
	return err
}

// suggestCrossing gives the commands that cross an open bridge and come back, if there is a bridge
// and an account for them.
func suggestCrossing(line func(string, ...any), open []bridgetypes.Bridge, accounts []string) {
	const crosser, usual = "crosser", 500 * wallet.DOGE
	i := slices.IndexFunc(open, func(b bridgetypes.Bridge) bool { return b.Mode == bridgetypes.CrossByRegistration })
	if i < 0 || !slices.Contains(accounts, crosser) {
		return
	}
	bridge := open[i]
	amount := math.MinInt(math.MaxInt(math.NewInt(usual), bridge.MinLock), bridge.Capacity)
	coins := nakamoto.FormatAmount(amount.BigInt())
	line("\nTake %s DOGE across an open bridge. The tokens arrive a few Dogecoin blocks later:\n", coins)
	line("  wowd tx bridge register %d %s --from %s --yes", bridge.Id, coins, crosser)
	line("  wowd source send %s %s", coins, bridge.Head)
	line("  wowd query bank balances %s", crosser)
	line("\nThen bring half of them back:\n")
	line("  ADDRESS=$(wowd source new-address)")
	line(`  wowd tx bridge burn %s "$ADDRESS" --from %s --yes`, nakamoto.FormatAmount(amount.QuoRaw(2).BigInt()), crosser)
	line(`  wowd source balance "$ADDRESS"`)
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./-]+$`)

// shellWord quotes text so that a shell reads it as it is.
func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
