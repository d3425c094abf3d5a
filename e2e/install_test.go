//go:build e2e

package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// tool runs a program in a folder with the test's own environment, and so with its Go caches.
func (u *user) tool(dir string, env []string, program string, args ...string) string {
	u.t.Helper()
	cmd := exec.CommandContext(u.t.Context(), program, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	require.NoError(u.t, err, "%s\n%s", cmd, output)
	return strings.TrimSpace(string(output))
}

// It tests the last commit, since a clone lacks changes that are not committed.
func TestInstalledAndUnpackedBinariesNeedNoCheckout(t *testing.T) {
	u := newUser(t)
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	clone, version := filepath.Join(u.dir, "clone"), "v0.0.1-e2e"
	u.tool(u.dir, nil, "git", "clone", "--quiet", "--depth", "1", "file://"+checkout, clone)
	commit := u.tool(clone, nil, "git", "rev-parse", "HEAD")

	// Go records the commit by default, but a machine's settings may turn that off.
	u.tool(clone, []string{"GOBIN=" + filepath.Join(u.dir, "by-go")}, "go", "install", "-buildvcs=true", "./cmd/wowd")
	u.tool(clone, []string{"GOBIN=" + filepath.Join(u.dir, "by-make")}, "make", "install", "VERSION="+version)
	u.tool(clone, nil, "make", "dist", "TARGETS=host", "VERSION="+version, "DIST="+u.dir)
	require.NoError(t, os.RemoveAll(clone))

	unpacked := "wowd-" + version + "-host"
	archive := unpacked + ".tar.gz"
	require.Equal(t, fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(u.read(archive))), archive), u.read("SHA256SUMS"))
	u.tool(u.dir, nil, "tar", "-xzf", archive)
	require.FileExists(t, filepath.Join(u.dir, unpacked, "docs", "node.md"))

	for _, dir := range []string{"by-go", "by-make", unpacked} {
		run := func(env []string, args ...string) string {
			cmd := u.command(t.Context(), filepath.Join(u.dir, dir, "wowd"), args...)
			cmd.Env = env
			output, err := cmd.CombinedOutput()
			require.NoError(t, err, "%s\n%s", cmd, output)
			return string(output)
		}
		homeless := []string{}
		if dir == "by-go" {
			// A tag, or else a pseudo-version that ends with the commit.
			require.Regexp(t, `^v\d+\.\d+\.\d+(-[a-z][\w.]*|-.*`+commit[:12]+`)?\n$`, run(homeless, "version"))
		} else {
			u.contains(run(homeless, "version", "--long"), "version: "+version, "commit: "+commit)
		}
		u.contains(run(homeless, "completion", "bash"), "__start_wowd")
		u.contains(run(homeless, "__complete", "tx", "ibc", "tr"), "transfer")
		u.contains(run(u.env, "demo"), "The end")
	}
	require.NoDirExists(t, filepath.Join(u.dir, ".wowd"))
}
