package headerfile_test

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/headerfile"
	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
)

func read(t *testing.T, content string) ([]headerfile.Entry, error) {
	t.Helper()
	return headerfile.ReadAll(strings.NewReader(content))
}

func TestUntidyLinesAreReadAndKeepTheirNumbers(t *testing.T) {
	entries, err := read(t, "\ufeff\r\n7 ab01\r\n \t\r\n  8\t\tAB02 \r\n9\u00a00Xab03")
	require.NoError(t, err)
	require.Equal(t, []headerfile.Entry{
		{Line: 2, Height: 7, Raw: []byte{0xab, 1}},
		{Line: 4, Height: 8, Raw: []byte{0xab, 2}},
		{Line: 5, Height: 9, Raw: []byte{0xab, 3}},
	}, entries)
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for content, want := range map[string]string{
		"":                    "the file holds no headers",
		"\n \n":               "the file holds no headers",
		"1 ab\n\nabcd":        `line 3: expected a height, a space and a header in hex, but found "abcd"`,
		"1 ab cd":             "line 1: expected a height",
		"-1 ab":               `line 1: the height "-1" is not a whole number`,
		"4294967296 ab":       `line 1: the height "4294967296" is not a whole number`,
		"\x1b[2J ab":          `line 1: the height "\x1b[2J" is not`,
		"1 abc":               "line 1: the header at height 1 has an odd number of hex digits, 3",
		"1 abgd":              "line 1: the header at height 1 is not hex: it has 'g' after 2 digits",
		"1 ab\u200b":          `line 1: the header at height 1 is not hex: it has '\u200b'`,
		"1 ab\n3 ab":          "line 2: height 3 follows height 1",
		"1 ab\n1 ab":          "line 2: height 1 follows height 1",
		"4294967295 ab\n0 ab": "line 2: height 0 follows height 4294967295",
		"1 ab\n\xff":          "line 2 is not UTF-8",
	} {
		_, err := read(t, content)
		require.ErrorContains(t, err, want)
	}
}

func TestOnlyAFirstLineTooShortForAHeaderMayBeATitle(t *testing.T) {
	const hint = "if this line is a title, remove it"
	header := strings.Repeat("ab", 80)
	for _, title := range []string{"height hex", "My headers:", "14 headers", "2026-01-05", "# Exported by me"} {
		_, err := read(t, "\n"+title+"\n1 "+header)
		require.ErrorContains(t, err, "line 2: ")
		require.ErrorContains(t, err, hint)
	}
	for _, content := range []string{"n/a " + header, header, "1 " + header + "\nThe end"} {
		_, err := read(t, content)
		require.Error(t, err)
		require.NotContains(t, err.Error(), hint)
	}
}

func TestALongFileIsReadInBoundedMemory(t *testing.T) {
	const lines, headerBytes = 400, 100_000
	digits := strings.Repeat("ab", headerBytes) + "\n"
	var parts []io.Reader
	for height := range lines {
		parts = append(parts, strings.NewReader(fmt.Sprint(height, " ")), strings.NewReader(digits))
	}
	count := 0
	for batch, err := range headerfile.NewReader(io.MultiReader(parts...)).Batches(lines) {
		require.NoError(t, err)
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		require.Less(t, stats.HeapAlloc, uint64(lines*headerBytes/4))
		count += len(batch)
	}
	require.Equal(t, lines, count)
}

func TestAnEndlessLineIsRefused(t *testing.T) {
	stream := &bigfile.Endless{Text: strings.Repeat("ab", 1000)}
	_, err := headerfile.ReadAll(io.MultiReader(strings.NewReader("1 ab\n2 "), stream))
	require.ErrorContains(t, err, "line 2: it is larger than 4 MiB, the limit for a line of headers")
	require.Less(t, stream.Given, 5<<20)
}
