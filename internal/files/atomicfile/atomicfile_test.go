package atomicfile_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
)

func TestWriteReplacesAFileOrLeavesItWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "state")
	require.NoError(t, atomicfile.Write(path, []byte("first")))
	require.NoError(t, os.WriteFile(path+".draft", []byte("left by a kill, and longer"), 0o600))
	require.NoError(t, atomicfile.Write(path, []byte("second")))

	require.NoError(t, os.Mkdir(path+".draft", 0o700))
	require.Error(t, atomicfile.Write(path, []byte("third")))
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, "second", string(content))
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o600), info.Mode().Perm())
}
