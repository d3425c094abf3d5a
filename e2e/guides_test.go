//go:build e2e

package e2e

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAgentGuides(t *testing.T) {
	u := newUser(t)
	u.followAgentGuides(u.startDevnet().rest, ".wowd")
}

// followAgentGuides runs the agents' and the Operator's guides in a home, on the chain that serves REST at rest.
func (u *user) followAgentGuides(rest, home string) {
	t, d := u.t, &devnet{user: u, rest: rest}
	metrics := u.freeAddress()
	u.env = append(u.env, "WOWD_METRICS_ADDRESS="+metrics, "WOWD_INTERVAL=200ms")
	read := u.openManual

	guides, common := map[string]string{"operator": read("docs/operator.md")}, read("docs/agents.md")
	guides["relayer"], common = u.cutSection(common, "## The Relayer")
	guides["reporter"], common = u.cutSection(common, "## The Reporter")
	setUp := fenced(common, "sh")
	require.Len(t, setUp, 3)
	u.bash(setUp[0] + setUp[1])
	agent := u.address("agent")
	d.awaitREST(balanceRoute(agent, "ustake"), "balance.amount", "20000000000")
	u.contains(u.bash(setUp[2]), "Started relay 2", "peg 2")
	settings := filepath.Join(home, "config", "agent.yml")
	u.write(settings, strings.Replace(u.read(settings), "  pools:\n", fenced(guides["operator"], "yaml")[0], 1))

	var served string
	named := common + read("deploy/alerts.yml")
	for _, role := range []string{"relayer", "reporter", "operator"} {
		page := guides[role]
		before, flags, found := strings.Cut(strings.Join(fenced(page, "sh"), ""), "wowd agent "+role)
		require.True(t, found)
		u.bash(before)
		running := u.openTerminal("agent %s %s", role, flags).shows("msg=started")
		if role == "operator" {
			d.awaitREST(bridgeRoutes+"/pools?operator="+agent, "pools.0.free", "1000000000")
		}
		u.await("the "+role+" to be healthy", func() bool { return strings.Contains(u.scrape(metrics), "wowd_agent_healthy 1") })
		served, named = served+u.scrape(metrics), named+page
		running.interrupt().end(0)
	}

	// The unit's command, with an account that has no coins for gas and a fallback that is down, each of which raises an alert.
	u.run("keys add poor")
	u.write("passphrase", "unused\n")
	command := strings.NewReplacer("%S/wowd/%i", home, "%d", u.dir, "%i", "reporter").
		Replace(u.find(`ExecStart=/usr/local/bin/wowd (.*)`, read("deploy/wowd-agent@.service")))
	u.openTerminal("%s --from poor --gas-prices 0.01ustake --fallback-nodes tcp://%s", command, u.freeAddress()).
		shows("alert=low_gas").shows("alert=host_passed_over")
	served += u.scrape(metrics)

	names := regexp.MustCompile(`\bwowd_\w+`)
	for _, name := range names.FindAllString(named, -1) {
		require.Contains(t, served, "# HELP "+name+" ", "no agent serves it")
	}
	for _, name := range names.FindAllString(served, -1) {
		require.Contains(t, named, "`"+name+"`", "no guide explains it")
	}
}
