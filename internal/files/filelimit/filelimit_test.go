package filelimit_test

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
)

const settingsBytes = 256 << 10

func TestAFileOrAPipeIsReadUpToTheLimitAndNoFurther(t *testing.T) {
	for name, pathOf := range map[string]func(content string) string{
		"file": func(content string) string {
			return bigfile.Sparse(t, filepath.Join(t.TempDir(), "file"), content, int64(len(content)))
		},
		"pipe": func(content string) string { return bigfile.Pipe(t, strings.NewReader(content)) },
	} {
		full := strings.Repeat("abcdefg", settingsBytes)[:settingsBytes]
		for _, content := range []string{"", "a", full} {
			got, err := filelimit.Settings.Read(pathOf(content))
			require.NoError(t, err, name)
			require.Equal(t, content, string(got), name)
		}
		path := pathOf(full + "!")
		_, err := filelimit.Settings.Read(path)
		require.ErrorIs(t, err, filelimit.ErrExceeded)
		require.EqualError(t, err, path+": it is larger than 256 KiB, the limit for settings and keys (WOWD_FILE_LIMIT_FACTOR=2 doubles it)")
	}
}

func TestARefusalHoldsNoMoreThanTheLimit(t *testing.T) {
	for path, most := range map[string]int{
		bigfile.Sparse(t, filepath.Join(t.TempDir(), "file"), "", bigfile.Gigabyte): 1 << 20,
		bigfile.Pipe(t, &bigfile.Endless{Text: strings.Repeat("y\n", 1000)}):        33 << 20,
	} {
		require.Less(t, bigfile.Allocated(func() {
			_, err := filelimit.Proof.Read(path)
			require.ErrorContains(t, err, "it is larger than 32 MiB, the limit for a proof file")
		}), most)
	}
}

func TestFoldersDevicesAndMissingFiles(t *testing.T) {
	dir := t.TempDir()
	_, err := filelimit.Settings.Read(dir)
	require.EqualError(t, err, "read "+dir+": is a directory")
	require.EqualError(t, filelimit.Genesis.CheckJSONFile(dir), dir+": it is a folder, not a file")
	require.EqualError(t, filelimit.Genesis.CheckJSONFile("/dev/zero"), "/dev/zero: it must be an ordinary file, not a pipe or a device")

	_, err = filelimit.Settings.Read(dir + "/absent")
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.NoError(t, filelimit.Genesis.CheckJSONFile(dir+"/absent"))
}

func TestTheOwnerOfALargerFileCanRaiseTheLimits(t *testing.T) {
	path := bigfile.Sparse(t, filepath.Join(t.TempDir(), "genesis.json"), "{", bigfile.Gigabyte+1)
	for factor, want := range map[string]string{
		"":    "it is larger than 512 MiB, the limit for a genesis file (WOWD_FILE_LIMIT_FACTOR=2 doubles it)",
		"2":   "it is larger than 1 GiB, the limit for a genesis file (WOWD_FILE_LIMIT_FACTOR=4 doubles it)",
		"3":   `line 1: expected JSON in UTF-8, but found the character "\x00"`,
		"2GB": `it is larger than 512 MiB, the limit for a genesis file (WOWD_FILE_LIMIT_FACTOR is ignored, since "2GB" is not a whole number from 1 to 1000)`,
	} {
		t.Setenv(filelimit.FactorVariable, factor)
		require.Less(t, bigfile.Allocated(func() { require.EqualError(t, filelimit.Genesis.CheckJSONFile(path), path+": "+want) }), 1<<20)
	}
}

func TestJSONWithinTheLimitsPasses(t *testing.T) {
	for _, text := range []string{
		"",
		"{\r\n\t\"a\": [1, -2.5E+3, 1e-9, true, false, null],\n \"Zoë\": \"\\\"[\\\\\"}\n{\"next\": \"line\"}\n",
		strings.Repeat("[", 100) + strings.Repeat("]", 100),
		`["` + strings.Repeat("[", 200) + `"]`,
		`["` + strings.Repeat("9", 1000) + `", ` + strings.Repeat("9", 1000) + `]`,
		`["BAFiA` + strings.Repeat("9", 5000) + `"]`,
		`["` + strings.Repeat(`\u72d7`, 5000) + `"]`,
		"[" + strings.Repeat("0,", 9999) + "0]",
	} {
		require.NoError(t, filelimit.Settings.CheckJSON(iotest.OneByteReader(strings.NewReader(text))), "%.50s", text)
	}
}

func TestEndlessJSONIsRefusedForTheFirstLimitThatItPasses(t *testing.T) {
	for _, c := range []struct {
		start, repeated, want string
		most                  int
	}{
		{"", "[", "line 1: it is nested more than 100 deep, the limit for JSON", 1},
		{"\n\n", `{"a":`, "line 3: it is nested more than 100 deep", 1},
		{"[", "9", "a number has more than 10000 digits", 1},
		{`["`, "9", "a number has more than 10000 digits", 1},
		{`["+0o`, "7_", "a number has more than 10000 digits", 1},
		{`["1stake,`, "9", "a number has more than 10000 digits", 1},
		{`["`, `\u0039`, "a number has more than 10000 digits", 1},
		{"[", "{},", "it holds more than 250000 values", 1},
		{strings.Repeat("[", 13) + `"`, "a", "more than 1 MiB of it is nested over 12 deep", 2},
		{`["`, "a", "it is larger than 16 MiB, the limit for a transaction or a proposal", 17},
		{"", " ", "it is larger than 16 MiB", 17},
		{"", "\x00", `expected JSON in UTF-8, but found the character "\x00"`, 1},
		{`["`, "\x00", "expected JSON", 1},
		{"", "1\n", "expected JSON", 1},
		{"", "]", "expected JSON", 1},
		{"[", "a", "expected JSON", 1},
	} {
		stream := &bigfile.Endless{Text: strings.Repeat(c.repeated, 1000)}
		require.Less(t, bigfile.Allocated(func() {
			require.ErrorContains(t, filelimit.Transaction.CheckJSON(io.MultiReader(strings.NewReader(c.start), stream)), c.want)
		}), 1<<20, c.want)
		require.Less(t, stream.Given, c.most<<20, c.want)
	}
	long := io.MultiReader(strings.NewReader(`["`), &bigfile.Endless{Text: strings.Repeat("a", 1000)})
	require.ErrorContains(t, filelimit.Genesis.CheckJSON(long), "a string is longer than 32 MiB")
}

func TestAGenesisOfEmptyRecordsIsRefused(t *testing.T) {
	list := func(item string) io.Reader {
		return strings.NewReader(`{"a":[` + strings.Repeat(item+",", 150_000) + "{}]}")
	}
	require.ErrorContains(t, filelimit.Genesis.CheckJSON(list("{}")), "its lists hold more than one object for each 16 bytes")
	require.NoError(t, filelimit.Genesis.CheckJSON(list(`{"index":"1","a":{},"b":{}}`)))
}

func TestACheckedPipeCanBeReadAgainAndLeavesNoCopy(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	again, remove, err := filelimit.Precheck(bigfile.Pipe(t, strings.NewReader(`{"a":1}`)), filelimit.Transaction.CheckJSON)
	require.NoError(t, err)
	content, err := os.ReadFile(again)
	require.NoError(t, err)
	require.Equal(t, `{"a":1}`, string(content))
	remove()

	_, _, err = filelimit.Precheck("/dev/zero", filelimit.Transaction.CheckJSON)
	require.ErrorContains(t, err, "/dev/zero: line 1: expected JSON")
	left, err := os.ReadDir(temp)
	require.NoError(t, err)
	require.Empty(t, left)
}
