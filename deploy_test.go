package wowbridge

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func unitSetting(t *testing.T, unit, name string) string {
	t.Helper()
	content, err := os.ReadFile("deploy/" + unit)
	require.NoError(t, err)
	match := regexp.MustCompile(`(?m)^` + name + `=(.+)$`).FindStringSubmatch(string(content))
	require.NotNil(t, match, "%s does not set %s", unit, name)
	return match[1]
}

func TestTheNodesUnitSharesNoUserOrFolderWithTheAgents(t *testing.T) {
	const node, agent = "wowd.service", "wowd-agent@.service"
	require.NotEqual(t, unitSetting(t, agent, "User"), unitSetting(t, node, "User"))
	home := unitSetting(t, node, "StateDirectory")
	agents, _, _ := strings.Cut(unitSetting(t, agent, "StateDirectory"), "/")
	require.NotEqual(t, agents, strings.Split(home, "/")[0])
	require.Contains(t, unitSetting(t, node, "ExecStart"), "--home %S/"+home)
	for _, unit := range []string{node, agent} {
		require.Equal(t, "0700", unitSetting(t, unit, "StateDirectoryMode"))
	}
}

func TestPrometheusRaisesTheAlerts(t *testing.T) {
	if _, err := exec.LookPath("promtool"); err != nil && os.Getenv("CI") == "" {
		t.Skip("promtool is not installed")
	}
	output, err := exec.CommandContext(t.Context(), "promtool", "test", "rules", "testdata/alerts.yml").CombinedOutput()
	require.NoError(t, err, "%s", output)
}
