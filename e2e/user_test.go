//go:build e2e

// Package e2e drives the built binary, which the variable WOWD names, as its users do.
package e2e

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience bounds any one command or wait. Only a failure takes that long.
const patience = 3 * time.Minute

var wowd = os.Getenv("WOWD")

func TestMain(m *testing.M) {
	if !filepath.IsAbs(wowd) {
		fmt.Fprintln(os.Stderr, "set WOWD to the absolute path of the binary, or run make e2e")
		os.Exit(1)
	}
	os.Exit(m.Run())
}

// user runs wowd in an empty folder that is also its home directory.
type user struct {
	t   *testing.T
	dir string
	env []string
	// release, if set, is the binary that the user runs in place of the built one.
	release string
}

func (u *user) binary() string { return cmp.Or(u.release, wowd) }

func newUser(t *testing.T) *user {
	t.Parallel()
	return newSoleUser(t)
}

// newSoleUser is for a test that must not share the machine with the others.
func newSoleUser(t *testing.T) *user {
	dir := t.TempDir()
	// With a cache of its own, each node would derive the generators anew.
	cache, err := os.UserCacheDir()
	require.NoError(t, err)
	return &user{t: t, dir: dir, env: []string{"HOME=" + dir, "XDG_CACHE_HOME=" + cache}}
}

func (u *user) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = u.dir, u.env, time.Second
	return cmd
}

// typed runs wowd with the words of a line, and gives it the input.
func (u *user) typed(input, line string) (stdout, stderr string, err error) {
	ctx, cancel := context.WithTimeout(u.t.Context(), patience)
	defer cancel()
	var out, errOut bytes.Buffer
	cmd := u.command(ctx, u.binary(), strings.Fields(line)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &out, &errOut
	err = cmd.Run()
	return strings.TrimSpace(out.String()), errOut.String(), err
}

// both returns the two outputs of a command that must succeed.
func (u *user) both(format string, args ...any) (stdout, stderr string) {
	u.t.Helper()
	line := fmt.Sprintf(format, args...)
	stdout, stderr, err := u.typed("", line)
	require.NoError(u.t, err, "wowd %s\n%s", line, stderr)
	return stdout, stderr
}

// run returns the standard output of a command that must succeed.
func (u *user) run(format string, args ...any) string {
	u.t.Helper()
	stdout, _ := u.both(format, args...)
	return stdout
}

// tx sends a transaction as an account.
func (u *user) tx(account, format string, args ...any) string {
	u.t.Helper()
	return u.run("tx %s --from %s --yes", fmt.Sprintf(format, args...), account)
}

// refused expects a command to fail with one clean message that has the wanted text.
func (u *user) refused(want, format string, args ...any) {
	u.t.Helper()
	line := fmt.Sprintf(format, args...)
	_, stderr, err := u.typed("", line)
	require.EqualError(u.t, err, "exit status 1", "wowd %s\n%s", line, stderr)
	require.Contains(u.t, stderr, want, "wowd %s", line)
	require.Equal(u.t, 1, strings.Count(stderr, "Error:"), stderr)
	require.NotRegexp(u.t, `rpc error|\.go:\d|Usage:`, stderr)
}

// await polls until the condition holds.
func (u *user) await(what string, holds func() bool) {
	u.t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		require.True(u.t, time.Now().Before(deadline), "gave up waiting for %s", what)
	}
}

// find returns what the pattern's group matches.
func (u *user) find(pattern, text string) string {
	u.t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	require.NotNil(u.t, match, "no %s in:\n%s", pattern, text)
	return match[1]
}

func (u *user) write(name, content string) {
	u.t.Helper()
	require.NoError(u.t, os.WriteFile(filepath.Join(u.dir, name), []byte(content), 0o600))
}

func (u *user) read(name string) string {
	u.t.Helper()
	content, err := os.ReadFile(filepath.Join(u.dir, name))
	require.NoError(u.t, err)
	return string(content)
}

func (u *user) address(account string) string { return u.run("keys show %s --address", account) }

func (u *user) contains(text string, wanted ...string) {
	u.t.Helper()
	for _, want := range wanted {
		require.Contains(u.t, text, want)
	}
}
