package tomlfile_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
)

func save(t *testing.T, path, content string) string {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestWhatIsSlowToDecodeIsRefused(t *testing.T) {
	var keys strings.Builder
	for i := range 2001 {
		fmt.Fprintf(&keys, "k%d = 1\n", i)
	}
	for _, c := range []struct{ text, want string }{
		{"# " + strings.Repeat("a", 256<<10), "it is larger than 256 KiB"},
		{keys.String(), "line 2001: it holds more than 2000 values"},
		{"a = [" + strings.Repeat("1,", 2001) + "]", "line 1: it holds more than 2000 values"},
		{"a = " + strings.Repeat("[", 200_000), "it holds more than 2000 values"},
		{"\na = " + strings.Repeat("[", 16) + strings.Repeat("]", 16), "line 2: it is nested more than 16 deep"},
		{strings.Repeat("a = {", 17) + strings.Repeat("}", 17), "line 1: it is nested more than 16 deep"},
		{strings.Repeat("a.", 100_000) + "a = 1", "line 1: it is nested more than 16 deep"},
		{`"` + strings.Repeat("a.", 16) + `a" = 1`, "line 1: it is nested more than 16 deep"},
		{"[" + strings.Repeat("a.", 15) + "a]\nb = 1", "line 2: it is nested more than 16 deep"},
		{"[" + strings.Repeat("a", 2000) + "]", "line 1: a key is longer than 1 KiB"},
		{"[max-y]\n1 = '" + strings.Repeat("9", 70_000) + "'", "line 2: a value is longer than 64 KiB"},
	} {
		path := save(t, filepath.Join(t.TempDir(), "client.toml"), c.text)
		_, err := tomlfile.Read(path)
		require.ErrorContains(t, err, path+": "+c.want)
	}
}

func TestTablesDoNotAddUpToADepth(t *testing.T) {
	text := strings.Repeat("[[a.b]]\nc.d = [[1], {e = 2}]\n", 50)
	got, err := tomlfile.Read(save(t, filepath.Join(t.TempDir(), "app.toml"), text))
	require.NoError(t, err)
	require.Equal(t, text, got)
}

func TestViperReadsOnlyTOMLAndAsEditorsSaveIt(t *testing.T) {
	dir := t.TempDir()
	save(t, filepath.Join(dir, "client.json"), "{}")
	path := save(t, filepath.Join(dir, "client.toml"), "\ufeffnode = 'a'\r[max-y]\r1 = 500\r")
	settings := tomlfile.NewViper()
	settings.AddConfigPath(dir)
	settings.SetConfigName("client")
	require.NoError(t, settings.ReadInConfig())
	require.Equal(t, map[string]any{"node": "a", "max-y": map[string]any{"1": int64(500)}}, settings.AllSettings())

	require.NoError(t, os.Truncate(path, 1<<30))
	require.ErrorContains(t, settings.ReadInConfig(), path+": it is larger than 256 KiB")
}

func TestNoBreakSpacesCountOnlyInsideAValue(t *testing.T) {
	const text = "~a~=~\"x~\\\"~\"~# it's\nb~= ['~',~'''\n'~''',~\"\"\"\"~\"\"\"]~\n"
	got, err := tomlfile.Read(save(t, filepath.Join(t.TempDir(), "source.toml"), strings.ReplaceAll(text, "~", "\u00a0")))
	require.NoError(t, err)
	require.Equal(t, " a = \"x~\\\"~\" # it's\nb = ['~', '''\n'~''', \"\"\"\"~\"\"\"] \n", strings.ReplaceAll(got, "\u00a0", "~"))
}

func TestBadSyntaxNamesTheFileAndTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"```toml\nnode = 'a'\n```\n":      `, line 1: write each setting as key = "value"`,
		"user = 'a'\npassword = secret\n": `, line 2: write each setting as key = "value"`,
		"node = 'a'\nnode = 'b'\n":        ": toml: key node is already defined",
	} {
		path := save(t, filepath.Join(t.TempDir(), "client.toml"), text)
		_, err := tomlfile.Read(path)
		require.EqualError(t, err, path+want)
	}
}
