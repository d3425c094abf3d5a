package jsonfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
)

type mark struct {
	Height int `json:"height"`
}

func TestAStateComesBack(t *testing.T) {
	content, err := Encode(mark{7})
	require.NoError(t, err)
	require.JSONEq(t, `{"format":2,"state":{"height":7}}`, string(content))
	var got mark
	require.NoError(t, Decode("mark.json", content, &got, "remove it"))
	require.Equal(t, mark{7}, got)
}

func TestWhatCannotBeReadWholeIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		`{"format":3,"state":["of another shape"]}`:    "mark.json is of format 3, from a later wowd",
		`{"format":1,"state":{"height":7,"hash":"a"}}`: `mark.json is damaged; remove it: json: unknown field "hash"`,
		`{"format":1,"state":{"height":"7"}}`:          "is damaged",
		`{"format":1}`:                                 "is damaged",
		`{"format":1,"sta`:                             "is damaged",
		`{"height":7}`:                                 "it names no format",
		``:                                             "is damaged",
	} {
		require.ErrorContains(t, Decode("mark.json", []byte(content), new(mark), "remove it"), want, content)
	}
}

func TestAStateThatWouldBeRefusedIsNeverWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.json")
	longest := strings.Repeat("9", 100_000)
	content, err := Encode(longest)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, content, 0o600))
	var got string
	_, err = Read(path, &got, "remove it")
	require.NoError(t, err)
	require.Equal(t, longest, got)

	_, err = Encode(longest + "9")
	require.ErrorIs(t, err, filelimit.ErrExceeded)
	require.NoError(t, os.WriteFile(path, []byte(`{"format":2,"state":"9`+longest+`"}`), 0o600))
	_, err = Read(path, &got, "remove it")
	require.ErrorIs(t, err, filelimit.ErrExceeded)
}

func TestALargeFileOfSomethingElseIsNotLoaded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.json")
	_, err := Read(path, new(mark), "remove it")
	require.ErrorIs(t, err, fs.ErrNotExist)
	for size, want := range map[int64]string{
		bigfile.Gigabyte:     " is damaged; remove it: line 1: expected JSON",
		3 * bigfile.Gigabyte: ": it is larger than 2 GiB, the limit for an agent's state",
	} {
		bigfile.Sparse(t, path, `{"format":2,`, size)
		require.Less(t, bigfile.Allocated(func() { _, err = Read(path, new(mark), "remove it") }), 1<<20)
		require.ErrorContains(t, err, path+want)
	}
}
