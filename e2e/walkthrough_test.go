//go:build e2e

package e2e

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// fenced returns the content of a page's code blocks in one language.
func fenced(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestWalkthrough(t *testing.T) {
	u := newUser(t)
	page, err := os.ReadFile("../docs/walkthrough.md")
	require.NoError(t, err)
	blocks := fenced(string(page), "sh")
	require.Equal(t, "wowd devnet\n", blocks[0])
	d := u.startDevnet()

	bin := t.TempDir()
	require.NoError(t, os.Symlink(wowd, filepath.Join(bin, "wowd")))
	u.env = append(u.env, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	script := strings.Join(blocks[1:], "")
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	output, err := u.command(ctx, "bash", "-e", "-o", "pipefail", "-c", script).CombinedOutput()
	require.NoError(t, err, "%s\n%s", script, output)

	for line := range strings.Lines(strings.Join(fenced(string(page), "text"), "")) {
		u.contains(string(output), strings.TrimSuffix(strings.TrimSpace(line), "..."))
	}
	require.Equal(t, "29650000000", d.get("%s", balanceRoute(u.address("crosser"), token)).at("balance.amount"))
	require.Equal(t, "WITHDRAWAL_STATUS_PAID", d.get("%s/withdrawals", bridgeRoutes).at("withdrawals.0.status"))
}
