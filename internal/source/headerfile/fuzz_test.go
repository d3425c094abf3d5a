package headerfile

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/textfile"
)

// ReadAll joins batches of two entries.
func ReadAll(in io.Reader) (entries []Entry, _ error) {
	for batch, err := range NewReader(in).Batches(2) {
		if err != nil {
			return nil, err
		}
		entries = append(entries, batch...)
	}
	return entries, nil
}

func FuzzHeaderFile(f *testing.F) {
	for _, seed := range []string{"7 ab01\n8 ab02\n", "\n 8\t\tAB02 \n9\u00a00xab03", "height header\n1 00", "4294967295 ab\n0 ab", "1 \x1b[2J"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		entries, err := ReadAll(strings.NewReader(text))
		if err != nil {
			require.Regexp(t, `^(line \d+(:| is not) |the file |the UTF-16 )`, err.Error())
			require.Less(t, len(err.Error()), 1000)
			require.False(t, strings.ContainsFunc(err.Error(), unicode.IsControl), "%q", err)
			return
		}
		text, err = textfile.Decode([]byte(text))
		require.NoError(t, err)
		lines := strings.Split(text, "\n")
		for i, entry := range entries {
			require.Equal(t, uint64(entries[0].Height)+uint64(i), uint64(entry.Height))
			require.Regexp(t, fmt.Sprintf(`^0*%d (0x)?%x$`, entry.Height, entry.Raw), strings.ToLower(strings.Join(strings.Fields(lines[entry.Line-1]), " ")))
		}
	})
}
