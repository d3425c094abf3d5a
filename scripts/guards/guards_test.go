package main

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = "../.."

func read(t *testing.T, pattern string) (text string) {
	files, err := filepath.Glob(filepath.Join(root, pattern))
	require.NoError(t, err)
	for _, file := range files {
		content, err := os.ReadFile(file)
		require.NoError(t, err)
		text += string(content)
	}
	return text
}

func TestEachGuardIsInTheSourceAndHasItsTest(t *testing.T) {
	threats, err := readThreats()
	require.NoError(t, err)
	named := map[string]bool{}
	for _, threat := range threats {
		assert.NotEmpty(t, threat.Guards, threat.Name)
		for _, g := range threat.Guards {
			_, err := branchWithout(root, g)
			assert.NoError(t, err, g.Name)
			assert.False(t, named[g.Name], "two guards are named %q", g.Name)
			named[g.Name] = true
			tests := read(t, g.testPackage()+"/*_test.go")
			function, _, _ := strings.Cut(g.Test, "/")
			assert.True(t, strings.Contains(tests, "\nfunc "+function+"("), "%s has no %s", g.testPackage(), function)
		}
	}
	assert.True(t, strings.Contains(read(t, "docs/testing.md"), "\n\n"+markdown(threats)+"\n"),
		"docs/testing.md is out of date: take its table from go run ./scripts/guards -table")
}

func TestOnlyAFailureOfTheNamedTestHoldsAGuard(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"go.mod":  "module lock\n",
		"lock.go": "package lock\nfunc opens(key int) bool { return key > 0 && key == 7 }\nfunc shut(open *bool) { *open = false }\n",
		"lock_test.go": `package lock
import "testing"
func TestWrongKey(t *testing.T) { if opens(1) { t.Fatal("it opened") } }
func TestShut(t *testing.T) { open := true; if shut(&open); open { t.Fatal("it stayed open") } }
func TestBroken(t *testing.T) { t.Fail() }
func TestSkipped(t *testing.T) { t.Skip() }`,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	wants := map[guard]string{
		{Name: "needless", Find: "key > 0", Put: "true", Test: "TestWrongKey"}: "does not fail without the guard",
		{Name: "broken", Find: "key == 7", Put: "true", Test: "TestBroken"}:    "does not pass",
		{Name: "skipped", Find: "key == 7", Put: "true", Test: "TestSkipped"}:  "does not pass",
		{Name: "missing", Find: "key == 7", Put: "true", Test: "TestMissing"}:  "does not pass",
	}
	held := map[guard]string{
		{Name: "key", Find: "key == 7", Put: "true", Test: "TestWrongKey"}: "lock_test.go:3: it opened",
		{Name: "bolt", Find: "*open = false", Test: "TestShut"}:            "lock_test.go:4: it stayed open",
	}
	bench, err := newBench(t.Context(), dir, t.TempDir(), slices.AppendSeq(slices.Collect(maps.Keys(wants)), maps.Keys(held)))
	require.NoError(t, err)
	for g, want := range held {
		failure, err := bench.check(t.Context(), g)
		require.NoError(t, err)
		assert.Equal(t, want, failure)
	}
	for g, want := range wants {
		_, err := bench.check(t.Context(), g)
		assert.ErrorContains(t, err, want, g.Name)
	}

	for g, want := range map[guard]string{
		{Find: "key == 7", Put: "unknown"}: "does not compile",
		{Find: "key == 7", Put: "("}:       "does not compile",
		{Find: "key", Put: "lock"}:         "occurs 3 times",
		{Find: "key == 8", Put: "true"}:    "occurs 0 times",
		{Find: "key int", Put: "key uint"}: "not within the body",
	} {
		_, err := newBench(t.Context(), dir, t.TempDir(), []guard{g})
		assert.ErrorContains(t, err, want, "%+v", g)
	}
}
