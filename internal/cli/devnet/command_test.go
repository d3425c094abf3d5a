package devnet

import (
	"context"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/stretchr/testify/require"
)

func execute(ctx context.Context, out io.Writer, args ...string) error {
	cmd := Command()
	cmd.Flags().String(flags.FlagHome, "", "")
	cmd.SetArgs(args)
	cmd.SetOut(out)
	cmd.SetErr(io.Discard)
	cmd.SilenceUsage = true
	return cmd.ExecuteContext(ctx)
}

type writerFunc func(text string)

func (f writerFunc) Write(text []byte) (int, error) {
	f(string(text))
	return len(text), nil
}

func TestDevnetSaysWhatToTryAndStopsCleanly(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	home := filepath.Join(t.TempDir(), "it's here")
	var welcome string
	var relays []byte
	require.NoError(t, execute(ctx, writerFunc(func(text string) {
		defer stop()
		welcome = text
		res, err := http.Get(regexp.MustCompile(`curl (\S+)`).FindStringSubmatch(text)[1])
		require.NoError(t, err)
		defer res.Body.Close()
		relays, err = io.ReadAll(res.Body)
		require.NoError(t, err)
	}), "--home", home, "--free-ports"))

	require.Contains(t, welcome, "is ready (a new chain)")
	require.Contains(t, welcome, `/it'\''s here'`)
	require.Contains(t, welcome, "wowd tx bridge register 1 500 --from crosser")
	require.Contains(t, welcome, "wowd cross 500 --to me --sponsor http://127.0.0.1:")
	require.Regexp(t, `(?s)^\{\s*"relays": ?\[.*"dogecoin-regtest"`, string(relays))
}

func TestBadFlagsWriteNothing(t *testing.T) {
	home := filepath.Join(t.TempDir(), "home")
	for want, args := range map[string][]string{
		`--rest "web": use a port`: {"--rest", "web"},
		"missing.yml":              {"--config", "missing.yml"},
		"--config is empty":        {"--config", ""},
		"--home is empty":          {"--home", ""},
	} {
		require.ErrorContains(t, execute(t.Context(), io.Discard, append([]string{"--home", home, "--free-ports"}, args...)...), want)
		require.NoDirExists(t, home)
	}
}
