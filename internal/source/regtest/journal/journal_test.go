package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
)

// session opens dir, appends records, and returns those that it found there.
func session(t *testing.T, dir string, records ...string) (found []string, err error) {
	j, err := Open(dir, func(record []byte) error {
		found = append(found, string(record))
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, record := range records {
		j.Append([]byte(record))
	}
	require.NoError(t, errors.Join(j.Sync(), j.Close()))
	return found, nil
}

// stored is a journal of format 1 with the records "one" and "two".
const stored = "wowbridge regtest journal 1\n" +
	"\x03\x00\x00\x00\xfe\xc2\x45\x2a\xe9\xb2\x94\x2aone" +
	"\x03\x00\x00\x00\xfe\xc2\x45\x2a\xa3\xb3\xd8\x52two"

func dirWith(t *testing.T, content []byte) string {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, fileName), content, 0o600))
	return dir
}

func TestACrashAtAnyByteKeepsTheWholeRecords(t *testing.T) {
	const recordSize = frameSize + 3
	for size := range len(stored) + 1 {
		whole := []string{"one", "two"}[:max(size-len(header), 0)/recordSize]
		contents := [][]byte{[]byte(stored[:size])}
		if size >= len(header) && (size == len(stored) || stored[size] != 0) {
			contents = append(contents, slices.Concat(contents[0], make([]byte, 100)))
		}
		for _, content := range contents {
			dir := dirWith(t, content)
			_, err := session(t, dir, "next")
			require.NoError(t, err, size)
			found, err := session(t, dir)
			require.NoError(t, err, size)
			require.Equal(t, slices.Concat(whole, []string{"next"}), found, size)
		}
	}
}

func TestDamageBeforeTheLastRecordIsReportedAndLeftAlone(t *testing.T) {
	for offset := len(header); offset < len(header)+frameSize+3; offset++ {
		content := []byte(stored)
		content[offset] ^= 0x40
		dir := dirWith(t, content)
		_, err := session(t, dir)
		require.ErrorIs(t, err, ErrCorrupt, offset)
		after, err := os.ReadFile(filepath.Join(dir, fileName))
		require.NoError(t, err)
		require.Equal(t, content, after)
	}
}

func TestOtherFormatsAreRefused(t *testing.T) {
	_, err := session(t, dirWith(t, []byte("shopping list")))
	require.ErrorIs(t, err, ErrFormat)
	_, err = session(t, dirWith(t, bytes.Replace([]byte(stored), []byte("1\n"), []byte("2\n"), 1)))
	require.ErrorContains(t, err, `format "2", from a later wowd`)
}

func TestALargeJournalIsNotLoadedWhole(t *testing.T) {
	size := binary.LittleEndian.AppendUint32(nil, 512<<20)
	for start, want := range map[string]string{
		"":                                "unknown journal format",
		stored + "not a frame, nor zeros": "the journal is damaged at byte 58",
		stored + string(binary.LittleEndian.AppendUint32(size, checksum(size))): "record at byte 58: it is larger than 32 MiB",
	} {
		dir := t.TempDir()
		bigfile.Sparse(t, filepath.Join(dir, fileName), start, bigfile.Gigabyte)
		require.Less(t, bigfile.Allocated(func() {
			_, err := session(t, dir)
			require.ErrorContains(t, err, want)
		}), 1<<20)
	}
}
