package headers_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/wowbridge/wowbridge/internal/cli/headers"
	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const activation = "dogecoin-mainnet-headers-371335-371337.txt"

func run(args ...string) (string, error) {
	var out bytes.Buffer
	cmd := headers.Command()
	cmd.SetOut(&out)
	cmd.SetErr(new(bytes.Buffer))
	cmd.SetArgs(args)
	err := cmd.Execute()
	return out.String(), err
}

func save(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "headers.txt")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func format(lines []shareddata.Line, layout string) string {
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, layout, line.Height, line.Raw)
	}
	return text.String()
}

// regtestFile returns a file of the genesis header and a child at the given time.
func regtestFile(t *testing.T, when time.Time) string {
	t.Helper()
	n := nakamoto.DogecoinRegtest
	h := n.GenesisHeader()
	h.PrevBlock, h.Timestamp = n.Genesis().Hash, when
	for !n.MeetsTarget(&h.BlockHeader, h.Bits) {
		h.Nonce++
	}
	return save(t, fmt.Sprintf("0 %x\n1 %x\n", n.GenesisHeader().Bytes(), h.Bytes()))
}

func TestVerifyPrintsTheTipTheWorkAndTheMissedChecks(t *testing.T) {
	windows, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().
		String(format(shareddata.Lines(t, activation), " %d\t%X \r\n\r\n"))
	require.NoError(t, err)

	for _, path := range []string{shareddata.Path(t, activation), save(t, windows)} {
		out, err := run("verify", "--network", "dogecoin", path)
		require.NoError(t, err)
		require.Equal(t, `valid:   3 headers of dogecoin, from height 371335
height:  371337
hash:    60323982f9c5ff1b5a954eac9dc1269352835f47c2c5222691d80f0d50dcf053
work:    16359215549595
missed:  previous-hash, for 1 header up to height 371335 (ancestors not in the file)
missed:  difficulty, for 2 headers up to height 371336 (ancestors not in the file)
missed:  median-time, for 3 headers up to height 371337 (ancestors not in the file)
`, out)
	}
}

func TestVerifyPrintsJSON(t *testing.T) {
	out, err := run("verify", "--network", "dogecoin", shareddata.Path(t, activation), "--output", "json")
	require.NoError(t, err)
	require.JSONEq(t, `{
		"valid": true, "network": "dogecoin", "headers": 3, "first_height": 371335, "height": 371337,
		"hash": "60323982f9c5ff1b5a954eac9dc1269352835f47c2c5222691d80f0d50dcf053", "work": "16359215549595",
		"missed": [
			{"rule": "previous-hash", "headers": 1, "last_height": 371335},
			{"rule": "difficulty", "headers": 2, "last_height": 371336},
			{"rule": "median-time", "headers": 3, "last_height": 371337}
		]}`, out)
}

func TestFileFromGenesisMissesNothingAndMayRunTwoHoursAhead(t *testing.T) {
	path := regtestFile(t, time.Now().Add(time.Hour))
	out, err := run("verify", "--network", "dogecoin-regtest", path)
	require.NoError(t, err)
	require.Contains(t, out, "work:    4\nmissed:  no checks\n")
	out, err = run("verify", "--network", "dogecoin-regtest", "-o", "json", path)
	require.NoError(t, err)
	require.Contains(t, out, `"missed": []`)

	_, err = run("verify", "--network", "dogecoin-regtest", regtestFile(t, time.Now().Add(3*time.Hour)))
	require.ErrorIs(t, err, nakamoto.RuleFutureTime)
}

func TestBadHeaderGivesItsLineHeightAndRule(t *testing.T) {
	for rule, change := range map[string]func(raw []byte) []byte{
		"auxpow-proof-of-work": func(raw []byte) []byte { raw[len(raw)-1]++; return raw },
		"previous-hash":        func(raw []byte) []byte { raw[4]++; return raw },
		"malformed":            func(raw []byte) []byte { return raw[:80] },
	} {
		lines := shareddata.Lines(t, activation)
		lines[2].Raw = change(lines[2].Raw)
		path := save(t, format(lines, "\n%d %x\n"))

		out, err := run("verify", "--network", "dogecoin", path)
		require.ErrorContains(t, err, "line 6: bad header at height 371337")
		require.ErrorContains(t, err, rule)
		require.Empty(t, out)

		out, err = run("verify", "--network", "dogecoin", "--output", "json", path)
		require.Error(t, err)
		require.JSONEq(t, fmt.Sprintf(`{"valid": false, "line": 6, "height": 371337, "rule": %q, "error": %q}`, rule, err), out)
	}
}

func TestHeaderSavedWithoutItsAuxPoWIsToldFromOneCutShort(t *testing.T) {
	merged := shareddata.Lines(t, activation)[2]
	for _, size := range []int{79, 80, 81} {
		_, err := run("verify", "--network", "dogecoin", save(t, fmt.Sprintf("%d %x", merged.Height, merged.Raw[:size])))
		require.ErrorIs(t, err, nakamoto.ErrMalformed)
		require.Equal(t, size == 80, strings.Contains(err.Error(), "lacks the AuxPoW"), err)
	}
}

// Plain headers from genesis fill several batches.
func TestBadHeaderPastTheFirstBatchGivesItsOwnLine(t *testing.T) {
	lines := shareddata.Lines(t, "dogecoin-mainnet-headers-0-11278.txt")[:3100]
	lines[3080].Raw[79]++
	lines[3090].Raw = lines[3090].Raw[:79]
	_, err := run("verify", "--network", "dogecoin", save(t, format(lines, "%d %x\n")))
	require.ErrorContains(t, err, "line 3081: bad header at height 3080: rule proof-of-work")
}

func TestAFileOfAnyLengthGetsItsErrorFromItsFirstBadLine(t *testing.T) {
	text := format(shareddata.Lines(t, "dogecoin-mainnet-headers-5610330-5611351.txt"), "%d %x\n")
	for _, path := range []string{
		bigfile.Sparse(t, save(t, ""), text+text, bigfile.Gigabyte),
		bigfile.Pipe(t, &bigfile.Endless{Text: text}),
	} {
		require.Less(t, bigfile.Allocated(func() {
			_, err := run("verify", "--network", "dogecoin", path)
			require.EqualError(t, err, path+": line 1023: height 5610330 follows height 5611351, but the heights must rise by one")
		}), 8<<20)
	}
}

func TestOtherFailuresAreJSONToo(t *testing.T) {
	out, err := run("verify", "--network", "dogecoin", "--output", "json", save(t, "1 zz"))
	require.ErrorContains(t, err, "headers.txt: line 1")
	require.JSONEq(t, fmt.Sprintf(`{"valid": false, "error": %q}`, err), out)
}

func TestMistakenCommandLinesNameTheCause(t *testing.T) {
	path := regtestFile(t, time.Now())
	for cause, args := range map[string][]string{
		"--network dogecoin":        {"verify", path},
		"choose one of dogecoin, ":  {"verify", "--network", "doge", path},
		"choose text or json":       {"verify", "--network", "dogecoin", "--output", "yaml", path},
		"accepts 1 arg":             {"verify", "--network", "dogecoin"},
		"absent.txt":                {"verify", "--network", "dogecoin", "absent.txt"},
		"height 0: rule checkpoint": {"verify", "--network", "bitcoin", path},
		`unknown command "check"`:   {"check"},
	} {
		_, err := run(args...)
		require.ErrorContains(t, err, cause)
	}
}
