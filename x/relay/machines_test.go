package relay_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
)

// transcriptVariable makes the test a child, which writes its transcript to the file named.
const transcriptVariable = "WOW_TEST_TRANSCRIPT"

func TestEvidenceHasOneOutcomeWithAnyInstructionsAndCores(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	want := evidenceTranscript(t)
	if path := os.Getenv(transcriptVariable); path != "" {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o600))
		return
	}
	for _, machine := range [][]string{
		{"GODEBUG=cpu.avx2=off", "GOMAXPROCS=1"},
		{"GODEBUG=cpu.avx512f=off", "GOMAXPROCS=7"},
	} {
		path := filepath.Join(t.TempDir(), "transcript")
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(append(os.Environ(), machine...), transcriptVariable+"="+path)
		out, err := child.CombinedOutput()
		require.NoError(t, err, "%s", out)
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, want, string(got), machine)
	}
}

// evidenceTranscript sends real headers, sound and spoilt, and notes all that nodes must agree on.
func evidenceTranscript(t *testing.T) string {
	const count = 77
	source := realSource(t, count)
	w := testpeg.New(t, testpeg.WithSource(source), testpeg.WithApp(testapp.WithGenesisTime(time.Unix(int64(source.Tip().Time()), 0))))
	first := source.Checkpoint().Height + 1

	var transcript strings.Builder
	for _, spoilt := range [][]int{{0}, {13, 70}, {count - 1}, nil} {
		msg := w.EvidenceMsg(first, source.Height())
		for _, i := range spoilt {
			msg.Headers[i][len(msg.Headers[i])-1]++ // the parent's nonce
		}
		result, err := w.Deliver(w.Relayer, msg)
		if spoilt == nil {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, fmt.Sprintf("at height %d: rule auxpow-proof-of-work", int(first)+spoilt[0]))
		}
		fmt.Fprintf(&transcript, "%d gas, error %v, responses %v, app hash %x\n",
			result.GasUsed, err, result.Responses, w.App.LastCommitID().Hash)
	}
	return transcript.String()
}
