//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
)

// fenced returns the content of a page's code blocks in one language.
func fenced(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

// cutSection splits a page into the section under a heading, such as "## Export", with its subsections, and the rest.
func (u *user) cutSection(page, heading string) (section, rest string) {
	u.t.Helper()
	level := strings.Index(heading, " ")
	endsSection := regexp.MustCompile(fmt.Sprintf("^#{1,%d} ", level))
	var inCode, inSection bool
	for line := range strings.Lines(page) {
		if strings.HasPrefix(line, "```") {
			inCode = !inCode
		}
		if !inCode && endsSection.MatchString(line) {
			inSection = line == heading+"\n"
		}
		if inSection {
			section += line
		} else {
			rest += line
		}
	}
	require.NotEmpty(u.t, section, "the page has no section %q", heading)
	return section, rest
}

// openManual returns a page, and puts wowd on the user's PATH for its commands.
func (u *user) openManual(path string) string {
	page, err := os.ReadFile(filepath.Join("..", path))
	require.NoError(u.t, err)
	bin := u.t.TempDir()
	require.NoError(u.t, os.Symlink(wowd, filepath.Join(bin, "wowd")))
	u.env = append(u.env, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	return string(page)
}

var repeatedLine = regexp.MustCompile(`(?m)^(.+?) +# repeat until it shows (.+)$`)

// follow runs code blocks as one script, and repeats each line whose comment says to.
func (u *user) follow(blocks ...string) string {
	u.t.Helper()
	const loop = `while shown=$$($1) || exit; ! grep -F '$2' <<<"$$shown"; do sleep 0.3; done`
	return u.bash("set -u\n" + repeatedLine.ReplaceAllString(strings.Join(blocks, ""), loop))
}

// printedAsOnThePage looks for each line of the page's text blocks, up to a closing "...".
func (u *user) printedAsOnThePage(output, page string) {
	u.t.Helper()
	for line := range strings.Lines(strings.Join(fenced(page, "text"), "")) {
		u.contains(output, strings.TrimSuffix(strings.TrimSpace(line), "..."))
	}
}

func TestWalkthrough(t *testing.T) {
	u := newUser(t)
	walkthrough, rest := u.cutSection(u.openManual("docs/devnet.md"), "## Across and back")
	require.Equal(t, []string{"wowd devnet\n"}, fenced(rest, "sh"))
	d := u.startDevnet()

	u.printedAsOnThePage(u.follow(fenced(walkthrough, "sh")...), walkthrough)
	require.Equal(t, "29650000000", d.get("%s", balanceRoute(u.address("crosser"), token)).at("balance.amount"))
	require.Equal(t, "WITHDRAWAL_STATUS_PAID", d.get("%s/withdrawals", bridgeRoutes).at("withdrawals.0.status"))
}

// The lines that call make are run by CI itself, or by the test of installs.
func TestREADME(t *testing.T) {
	u := newUser(t)
	page := u.openManual("README.md")
	ci, err := os.ReadFile("../.ci/run")
	require.NoError(t, err)
	var typed []string
	for line := range strings.Lines(strings.Join(fenced(page, "sh"), "")) {
		switch command, _, _ := strings.Cut(line, "#"); {
		case slices.Contains([]string{"make install", "wowd devnet"}, strings.TrimSpace(command)):
		case strings.HasPrefix(command, "make "):
			u.contains(string(ci), "step "+strings.TrimSpace(command)+"\n")
		default:
			typed = append(typed, line)
		}
	}
	d := u.startQuickDevnet()

	script := strings.ReplaceAll(strings.Join(typed, ""), "http://127.0.0.1:8317", u.find(`Web page +(\S+)`, u.read(d.log)))
	u.printedAsOnThePage(u.follow(script), page)
	me := u.address("me")
	require.EqualValues(t, 295.5e8, d.balance(me, token))
	require.Positive(t, d.balance(me, "ustake"), "the sponsor's gift")
	reserved := d.get("%s/bridges?recipient=%s", bridgeRoutes, me)
	require.Equal(t, "1", reserved.at("bridges.0.pool.pool_id"))
	d.awaitREST(bridgeRoutes+"/withdrawals", "withdrawals.0.status", "WITHDRAWAL_STATUS_PAID")
	for _, route := range regexp.MustCompile("curl http://127.0.0.1:1317([^` \n]+)").FindAllStringSubmatch(page, -1) {
		d.get("%s", route[1])
	}
}

// releasedREADME is the first crossing as the first release's README has it.
const releasedREADME = `
wowd cross 500 --from crosser --yes --no-wait | tee reserved.txt
wowd source send 500 "$(awk '/To address/ { print $3 }' reserved.txt)"
wowd cross --resume 1 --from crosser    # follows bridge 1, which you reserved, to the mint

ADDRESS=$(wowd source new-address)
wowd redeem 200 "$ADDRESS" --from crosser --yes
wowd source balance "$ADDRESS"
`

func TestReleasedREADMEStillWorksBesideThePool(t *testing.T) {
	u := newUser(t)
	u.openManual("README.md")
	d := u.startQuickDevnet()
	require.Equal(t, "POOL_STATUS_OPEN", d.get("%s/pools/1", bridgeRoutes).at("pool.status"))

	u.contains(u.follow(releasedREADME), "Minted 496.5 WOW[100]", "Paid 200 DOGE")
	require.EqualValues(t, 296.5e8, d.balance(u.address("crosser"), token))
	d.checkAssetList()
}

// The page has no script. This runs its commands in the order of a crossing, with the words in capitals filled in.
func TestCrosserGuide(t *testing.T) {
	u := newUser(t)
	page := u.openManual("docs/crosser.md")
	d := u.startQuickDevnet()
	blanks := strings.NewReplacer("NAME", "me", "ACCOUNT", "me", "BRIDGE", "1", "ADDRESS", u.run("source new-address"))
	typed := func(command string) string {
		u.contains(page, "`wowd "+command+"`")
		return blanks.Replace(command)
	}
	u.run("%s", typed("keys add NAME"))
	u.run("tx bank send faucet %s 10000000ustake --yes", u.address("me"))
	d.awaitREST(balanceRoute(u.address("me"), "ustake"), "balance.amount", "10000000")

	crossing := u.openTerminal("%s", typed("cross 500 --from NAME")).answer("y").shows("dogecoin:")
	u.contains(u.run("%s", typed("status ACCOUNT")), "--resume 1")
	u.run("source send 400 %s", u.find(`To address: +(\S+)`, crossing.screen()))
	d.awaitREST(bridgeRoutes+"/bridges/1", "bridge.registration.paid", "40000000000")
	u.tx("me", "%s", strings.TrimPrefix(typed("tx bridge complete BRIDGE"), "tx "))
	u.contains(crossing.end(3), "396.6 WOW[100]")

	u.contains(u.openTerminal("%s", typed("redeem 200 ADDRESS --from NAME")).answer("y").end(0), "Paid 200 DOGE")
	u.contains(u.run("%s", typed("status ACCOUNT")), "196.6 WOW[100]")
}

func TestSourceNodeManual(t *testing.T) {
	btcd := os.Getenv("BTCD")
	if btcd == "" && os.Getenv("CI") == "" {
		t.Skip("no btcd to test against: set BTCD, or run make e2e")
	}
	u := newUser(t)
	section, _ := u.cutSection(u.openManual("docs/source-node.md"), "### btcd")
	onFreePort := strings.NewReplacer("127.0.0.1:8334", u.freeAddress())
	require.NoError(t, os.MkdirAll(filepath.Join(u.dir, ".wowd", "config"), 0o700))
	u.write(".wowd/config/source.toml", onFreePort.Replace(fenced(section, "toml")[0]))
	u.write("btcd.conf", onFreePort.Replace(fenced(section, "ini")[0])+"rejectnonstd=1\nminingaddr=bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080\n")
	node := u.command(t.Context(), btcd, "--configfile=btcd.conf", "--regtest", "--nolisten", "--nodnsseed")
	require.NoError(t, node.Start())
	t.Cleanup(func() { _ = node.Wait() }) // the test's context has killed it

	u.await("btcd to mine a block", func() bool { _, _, err := u.typed("", "source mine"); return err == nil })
	u.contains(u.run("source status"), "is on bitcoin-regtest")
}

func TestNodeManual(t *testing.T) {
	u := newUser(t)
	_, oneNode := u.cutSection(u.openManual("docs/node.md"), networkHeading)
	blocks := fenced(oneNode, "sh")
	require.Len(t, blocks, 2)
	setUp, starts := strings.CutSuffix(blocks[0], "wowd start\n")
	require.True(t, starts)
	rpc, rest := u.freeAddress(), u.freeAddress()
	u.env = append(u.env, "WOWD_RPC_LADDR=tcp://"+rpc, "WOWD_NODE=tcp://"+rpc, "WOWD_API_ADDRESS=tcp://"+rest,
		"WOWD_GRPC_ADDRESS="+u.freeAddress(), "WOWD_P2P_LADDR=tcp://"+u.freeAddress(), "WOWD_CONSENSUS_TIMEOUT_COMMIT=250ms")
	runNode := func(chainID string, admitsBrowsers bool) {
		node := u.openTerminal("start")
		u.await("a block", func() bool { _, _, err := u.typed("", "query bank total"); return err == nil })
		u.contains(u.run("comet status"), `"network":"`+chainID+`"`)
		u.checkCORS("http://"+rest, "http://"+rpc, admitsBrowsers)
		node.interrupt().end(0)
	}
	u.follow(setUp)
	runNode("wow-1", false)

	u.follow(blocks[1])
	u.write(".wowd/config/genesis.json", strings.Replace(u.read("exported.json"), `"wow-1"`, `"wow-2"`, 1))
	u.write(".wowd/config/client.toml", strings.Replace(u.read(".wowd/config/client.toml"), "wow-1", "wow-2", 1))
	u.run("comet unsafe-reset-all")
	u.admitBrowsers()
	runNode("wow-2", true)
}

func TestHeaderManuals(t *testing.T) {
	u := newUser(t)
	var lines []string
	for _, header := range shareddata.Lines(t, "dogecoin-mainnet-headers-5610330-5611351.txt") {
		lines = append(lines, fmt.Sprintf("%d %x\n", header.Height, header.Raw))
	}
	u.write("headers.txt", strings.Join(lines, ""))
	command, want, _ := strings.Cut(fenced(u.openManual("docs/source-chains.md"), "console")[0], "\n")
	require.Equal(t, want, u.follow(strings.TrimPrefix(command, "$ ")))

	u.write("headers.txt", strings.Join(lines[:12], ""))
	u.contains(u.follow(fenced(u.openManual("docs/header-proofs.md"), "sh")[0]), "valid:   1 header of dogecoin")
}
