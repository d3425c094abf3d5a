package main

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestArchiveDependsOnContentAlone(t *testing.T) {
	t.Chdir("../..")
	packed := func(content string, mode os.FileMode, age time.Duration) []byte {
		binary, written := filepath.Join(t.TempDir(), "binary"), time.Now().Add(-age)
		require.NoError(t, os.WriteFile(binary, []byte(content), mode))
		require.NoError(t, os.Chtimes(binary, written, written))
		archive, err := pack("wowd-v1", binary)
		require.NoError(t, err)
		return archive
	}
	first := packed("wow", 0o700, 0)
	require.Equal(t, first, packed("wow", 0o600, time.Hour))
	require.NotEqual(t, first, packed("wOw", 0o700, 0))
}

func TestMistakesAreRefusedBeforeAnyBuild(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "dist")
	require.ErrorContains(t, release{dir: dir}.write([]string{hostTarget}), "set VERSION")
	require.ErrorContains(t, release{version: "v1", dir: dir}.write(nil), "no target")
	require.ErrorContains(t, release{version: "v1", dir: dir}.write([]string{hostTarget, "macos/arm64"}), `unknown target "macos/arm64"`)
	require.NoDirExists(t, dir)
}
