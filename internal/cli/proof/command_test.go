package proof

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/testutil/testsource"
)

const (
	dogecoin2025 = "dogecoin-mainnet-headers-5610330-5611351.txt"
	bitcoin2021  = "bitcoin-mainnet-headers-685440-687516.txt"
)

func run(cacheDir string, args ...string) (stdout, stderr string, err error) {
	var out, errOut bytes.Buffer
	cmd := Command()
	cmd.SetOut(&out)
	cmd.SetErr(&errOut)
	cmd.SetArgs(append(args, "--cache-dir", cacheDir))
	err = cmd.Execute()
	return out.String(), errOut.String(), err
}

func save(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func saveLines(t *testing.T, lines []shareddata.Line) string {
	t.Helper()
	var text bytes.Buffer
	for _, line := range lines {
		fmt.Fprintf(&text, "%d %x\n", line.Height, line.Raw)
	}
	return save(t, text.Bytes())
}

func TestProveThenVerify(t *testing.T) {
	slow.Test(t)
	const last = 10 + 128 + 2 // two pieces
	chain := testsource.New(t, nakamoto.BitcoinRegtest)
	chain.MineEmpty(time.Unix(1_700_000_000, 0), last)
	lines := []shareddata.Line{{Raw: chain.Network.GenesisHeader().Bytes()}}
	for i, raw := range chain.Headers(1, last) {
		lines = append(lines, shareddata.Line{Height: uint32(i + 1), Raw: raw})
	}
	cache, path := t.TempDir(), filepath.Join(t.TempDir(), "headers.proof")
	out, progress, err := run(cache, "prove", "--network", "bitcoin-regtest", "--out", path, saveLines(t, lines))
	require.NoError(t, err)
	require.Contains(t, out, "proved:  130 headers of bitcoin-regtest\n")
	require.Regexp(t, `(?s)\] +\d+%  \S+ left\n.*100%  took`, progress)
	raw, err := os.ReadFile(path)
	require.NoError(t, err)

	want := report{
		Valid: true, Network: "bitcoin-regtest", Headers: 130, StartHash: chain.State(10).Hash.String(),
		FirstHeight: 11, FirstHash: chain.State(11).Hash.String(), LastHeight: last, LastHash: chain.Tip().Hash.String(),
		Work: new(big.Int).Sub(chain.Tip().Work(), chain.State(10).Work()).String(), LatestTime: chain.Tip().Time(),
	}
	t.Run("as JSON", func(t *testing.T) {
		out, _, err := run(cache, "verify", path, "--output", "json")
		require.NoError(t, err)
		var got report
		require.NoError(t, json.Unmarshal([]byte(out), &got))
		require.Equal(t, want, got)
	})
	t.Run("with a damaged cache", func(t *testing.T) {
		page := filepath.Join(cache, "generators-v1-column-01.bin")
		sound, err := os.ReadFile(page)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(page, slices.Concat(sound[96:], sound[:96]), 0o600))

		out, _, err := run(cache, "verify", path)
		require.NoError(t, err)
		require.Contains(t, out, "valid:   130 headers of bitcoin-regtest\n")
		require.Contains(t, out, "first:   11 "+want.FirstHash+"\nlast:    140 "+want.LastHash+"\nwork:    260\n")
		mended, err := os.ReadFile(page)
		require.NoError(t, err)
		require.True(t, bytes.Equal(sound, mended))
	})
	t.Run("a false proof", func(t *testing.T) {
		f, err := readFile(path)
		require.NoError(t, err)
		f.pieces[1].Statement.End.ChainWork[0]++
		forged, err := f.encode()
		require.NoError(t, err)
		out, _, err := run(cache, "verify", save(t, forged), "-o", "json")
		require.ErrorIs(t, err, bp.ErrFalse)
		require.Contains(t, out, `"valid": false`)

		f.pieces[1] = f.pieces[0]
		require.ErrorContains(t, f.checkLinks(), "piece 2 does not start where piece 1 ends")
	})
	t.Run("no byte is ignored", func(t *testing.T) { requireEveryByteCounts(t, raw) })
}

// requireEveryByteCounts requires that a change is refused here, or else changes a
// piece. The tests of the packages below show that no part of a piece is ignored.
func requireEveryByteCounts(t *testing.T, raw []byte) {
	sound, err := decodeFile(bytes.NewBuffer(raw))
	require.NoError(t, err)
	inProof := func(i int) bool {
		return slices.ContainsFunc(sound.pieces, func(p powproof.RunProof) bool {
			start := bytes.Index(raw, p.Proof)
			return start <= i && i < start+len(p.Proof)
		})
	}
	for i := range raw {
		if inProof(i) && i%500 != 0 {
			continue
		}
		changed := slices.Clone(raw)
		changed[i] ^= 1
		if f, err := decodeFile(bytes.NewBuffer(changed)); err == nil && f.checkLinks() == nil {
			require.NotEqual(t, sound.pieces, f.pieces, "byte %d", i)
		}
		_, err := decodeFile(bytes.NewBuffer(raw[:i]))
		require.ErrorIs(t, err, bp.ErrMalformed, "cut at byte %d", i)
	}
	_, err = decodeFile(bytes.NewBuffer(append(slices.Clone(raw), '\n')))
	require.ErrorContains(t, err, "follow the end of the file")
}

func TestBadInputStopsBeforeProving(t *testing.T) {
	dogecoin, bitcoin := shareddata.Lines(t, dogecoin2025), shareddata.Lines(t, bitcoin2021)
	spoiled := func(i int, change func([]byte) []byte) []shareddata.Line {
		lines := slices.Clone(dogecoin[:150])
		lines[i].Raw = change(slices.Clone(lines[i].Raw))
		return lines
	}
	otherNonce := func(raw []byte) []byte { raw[len(raw)-1]++; return raw }
	for want, c := range map[string]struct {
		network string
		lines   []shareddata.Line
	}{
		"line 150: header at height 5610479: rule auxpow-proof-of-work": {"dogecoin", spoiled(149, otherNonce)},
		"line 3: header at height 5610332: rule auxpow-proof-of-work":   {"dogecoin", spoiled(2, otherNonce)},
		"line 20: header at height 5610349: malformed header":           {"dogecoin", spoiled(19, func(raw []byte) []byte { return raw[:90] })},
		"line 1: header at height 5610330: rule difficulty":             {"dogecoin-regtest", dogecoin[:12]},

		"the first 11 headers give the starting state, and the file has only 11":             {"dogecoin", dogecoin[:11]},
		"retarget at height 687456, so it must start on a period boundary: at height 685440": {"bitcoin", bitcoin[2000:2017]},

		"proofs do not cover dogecoin-testnet":              {"dogecoin-testnet", shareddata.Lines(t, "dogecoin-testnet-headers-0-5998.txt")[500:520]},
		"proofs do not cover the time before merged mining": {"dogecoin", shareddata.Lines(t, "dogecoin-mainnet-headers-0-11278.txt")[229:250]},
		"name the network":                                  {"", dogecoin[:12]},
		"unknown network":                                   {"doge", dogecoin[:12]},
	} {
		t.Run(want, func(t *testing.T) {
			dir := t.TempDir()
			_, _, err := run(dir, "prove", "--network", c.network, "--out", filepath.Join(dir, "proof"), saveLines(t, c.lines))
			require.ErrorContains(t, err, want)
			written, err := os.ReadDir(dir)
			require.NoError(t, err)
			require.Empty(t, written)
		})
	}
}

func TestBadPathsAreNamed(t *testing.T) {
	dir, in := t.TempDir(), save(t, []byte("1 00\n"))
	for want, args := range map[string][]string{
		"name the file to write":       {"prove", "--network", "dogecoin", in},
		"would overwrite the header":   {"prove", "--network", "dogecoin", "--out", in, in},
		"cannot write " + dir + ": ":   {"prove", "--network", "dogecoin", "--out", dir, in},
		"cannot write " + dir + "/a":   {"prove", "--network", "dogecoin", "--out", dir + "/a/proof", in},
		"this file was not written by": {"verify", in},
		"no such file":                 {"verify", in + ".missing"},
		"unknown output format":        {"verify", in, "--output", "yaml"},
		"unknown command":              {"verfy", in},
	} {
		_, _, err := run(dir, args...)
		require.ErrorContains(t, err, want)
	}
}

func TestHeadersMayComeThroughAPipe(t *testing.T) {
	path := saveLines(t, shareddata.Lines(t, bitcoin2021)[:200])
	want, err := readRuns(nakamoto.Bitcoin, path, time.Now().Unix())
	require.NoError(t, err)
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	got, err := readRuns(nakamoto.Bitcoin, bigfile.Pipe(t, bytes.NewReader(content)), time.Now().Unix())
	require.NoError(t, err)
	require.Len(t, got, 2)
	require.Equal(t, want[1].Statement(), got[1].Statement())
}

func TestFilesThatAreTooLongAreRefused(t *testing.T) {
	lines := slices.Repeat(shareddata.Lines(t, bitcoin2021)[:1], startHeaders+maxHeaders+1)
	for i := range lines {
		lines[i].Height = uint32(i)
	}
	_, err := readRuns(nakamoto.Bitcoin, saveLines(t, lines), time.Now().Unix())
	require.ErrorContains(t, err, "one proof file holds at most 131072 headers, and the file has more")

	_, _, err = run(t.TempDir(), "verify", bigfile.Sparse(t, save(t, nil), magic, bigfile.Gigabyte))
	require.ErrorContains(t, err, "it is larger than 32 MiB, the limit for a proof file")
}

func TestABitcoinFileNeedsItsPeriodOnlyForARetarget(t *testing.T) {
	lines := shareddata.Lines(t, bitcoin2021)
	whole, err := readRuns(nakamoto.Bitcoin, saveLines(t, lines), time.Now().Unix())
	require.NoError(t, err)
	require.Len(t, whole, 17)
	require.Equal(t, uint32(687516), whole[16].Statement().End.Height)

	inside, err := readRuns(nakamoto.Bitcoin, saveLines(t, lines[128:2016]), time.Now().Unix())
	require.NoError(t, err)
	want := whole[1].Statement().Start
	want.PeriodStart, want.ChainWork = 0, [16]byte{}
	require.Equal(t, want, inside[0].Statement().Start)
}

func TestProgressGivesTheTimeLeft(t *testing.T) {
	var out strings.Builder
	now := time.Unix(0, 0)
	bar := newProgressBar(&out, func() time.Time { return now })
	for _, done := range []float64{0.05, 0.25, 0.26, 1} {
		now = now.Add(20 * time.Second)
		bar.show(done)
	}
	require.Equal(t, `proving [..............................]   0%
proving [#######.......................]  25%  2m0s left
proving [##############################] 100%  took 1m20s
`, out.String())
}
