package textfile_test

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
)

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with mark":    unicode.UTF8BOM,
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	}
	for name, enc := range encodings {
		for _, want := range []string{"", "a", "name: Zoë 🐕\n\n\tĐ: 1\n", "一只狗\nname: doge"} {
			for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
				raw, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", lineEnd)))
				require.NoError(t, err)
				got, err := textfile.Decode(raw)
				require.NoError(t, err, "%s, %q", name, raw)
				require.Equal(t, want, got, "%s, %q", name, raw)
			}
		}
	}
}

func TestJoinedFilesLoseEveryMark(t *testing.T) {
	got, err := textfile.Decode([]byte("\ufeffa\r\n\ufeffb\r\n"))
	require.NoError(t, err)
	require.Equal(t, "a\nb\n", got)
}

func TestWhatIsNotTextIsRefusedWithTheCause(t *testing.T) {
	for name, c := range map[string]struct{ raw, want string }{
		"Windows-1252":   {"a: 1\r\nname: Zo\xeb\r\n", "line 2 is not UTF-8"},
		"stray zero":     {"first line\nand a second\x00 one\n", "line 2 is not UTF-8"},
		"UTF-32":         {"\xff\xfe\x00\x00a\x00\x00\x00", "line 1 is not UTF-8"},
		"cut UTF-16":     {"\xff\xfea\x00b", "odd number of bytes"},
		"lone surrogate": {"\xff\xfea\x00\x3d\xd8", "half of a character"},
	} {
		_, err := textfile.Decode([]byte(c.raw))
		require.ErrorContains(t, err, c.want, name)
	}
}

func TestReadNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "config.yml")
	_, err := textfile.Read(path)
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.ErrorContains(t, err, path)

	require.NoError(t, os.WriteFile(path, []byte("\xe9"), 0o600))
	_, err = textfile.Read(path)
	require.ErrorContains(t, err, path+": line 1")
}

func TestLinesAreTheSameWhereverAReadEnds(t *testing.T) {
	const count = 20_000 // well past the sample that decides the encoding
	for _, enc := range []encoding.Encoding{unicode.UTF8, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)} {
		raw, err := enc.NewEncoder().String(strings.Repeat("a🐕\r\n", count))
		require.NoError(t, err)
		lines := textfile.NewScanner(iotest.OneByteReader(strings.NewReader(raw)), filelimit.HeaderLine)
		for range count {
			line, err := lines.Next()
			require.NoError(t, err)
			require.Equal(t, "a🐕\n", line)
		}
		_, err = lines.Next()
		require.ErrorIs(t, err, io.EOF)
	}
}

func TestALineIsReadUpToItsLimitAndNoFurther(t *testing.T) {
	full := strings.Repeat("a", 256<<10)
	text, err := textfile.Decode([]byte(full + "\r\nb"))
	require.NoError(t, err)
	require.Equal(t, full+"\nb", text)
	_, err = textfile.Decode([]byte(full + "a\nb"))
	require.ErrorContains(t, err, "line 1: it is larger than 256 KiB")

	for repeated, want := range map[string]string{
		"é":     "line 1: it is larger than 256 KiB",
		"a\x00": "line 1: it is larger than 256 KiB",
		"\x00":  "line 1 is not UTF-8",
	} {
		stream := &bigfile.Endless{Text: repeated}
		_, err := textfile.NewScanner(stream, filelimit.Settings).Next()
		require.ErrorContains(t, err, want)
		require.Less(t, stream.Given, 1<<20)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00\r\x00", "\x00a\x00\n", "\xef\xbb\xbfa"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := textfile.Decode(raw); err == nil {
			require.True(t, utf8.ValidString(text))
			require.False(t, strings.ContainsAny(text, "\r\x00"))
		}
	})
}
