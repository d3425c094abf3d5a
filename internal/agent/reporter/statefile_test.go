package reporter_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestAStateFileThatCannotBeReadSaysWhy(t *testing.T) {
	dir, peg := t.TempDir(), bridgetypes.Peg{MemoTag: []byte{1}}
	file, _, err := agent.OpenState[int](dir, "count", peg)
	require.NoError(t, err)
	require.NoError(t, file.Save(7))
	_, count, err := agent.OpenState[int](dir, "count", peg)
	require.NoError(t, err)
	require.Equal(t, 7, count)

	for content, want := range map[string]string{`{"format":1,"sta`: "is damaged", "": "is damaged", `{"format":99,"state":[]}`: "from a later wowd"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, "count-01.json"), []byte(content), 0o600))
		_, _, err = agent.OpenState[int](dir, "count", peg)
		require.ErrorContains(t, err, want)
	}
}
