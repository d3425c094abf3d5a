// Package shareddata gives tests the real chain data that is kept beside the
// project, in ../shared/testdata from its root.
//
// Without that folder a test is skipped. When the environment variable CI is
// set it fails instead, so that a pipeline cannot pass by skipping.
package shareddata

import (
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Line is one header, block or transaction of a data file.
type Line struct {
	Height uint32
	Raw    []byte
}

// Path returns the absolute path of the named file in the data folder.
func Path(t testing.TB, name string) string {
	t.Helper()
	root, err := projectRoot()
	if err != nil {
		t.Fatalf("locating the test data: %v", err)
	}
	folder := filepath.Join(root, "..", "shared", "testdata")
	if _, err := os.Stat(folder); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("CI is set, so the test data is required: %v", err)
		}
		t.Skipf("skipped for lack of test data: %v", err)
	}
	return filepath.Join(folder, name)
}

// Fields returns the words of each line of the named file.
func Fields(t testing.TB, name string) [][]string {
	t.Helper()
	content, err := os.ReadFile(Path(t, name))
	if err != nil {
		t.Fatalf("reading the test data: %v", err)
	}
	var rows [][]string
	for line := range strings.Lines(string(content)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
}

// Lines returns the items of the named file of "height hex" lines.
func Lines(t testing.TB, name string) []Line {
	t.Helper()
	rows := Fields(t, name)
	lines := make([]Line, len(rows))
	for i, row := range rows {
		if len(row) != 2 {
			t.Fatalf("%s:%d: want a height and hex, found %d fields", name, i+1, len(row))
		}
		height, heightErr := strconv.ParseUint(row[0], 10, 32)
		raw, hexErr := hex.DecodeString(row[1])
		if err := errors.Join(heightErr, hexErr); err != nil {
			t.Fatalf("%s:%d: %v", name, i+1, err)
		}
		lines[i] = Line{Height: uint32(height), Raw: raw}
	}
	return lines
}

// startDir is the folder of the package under test, noted before any test can
// change directory.
var startDir, errStartDir = os.Getwd()

func projectRoot() (string, error) {
	if errStartDir != nil {
		return "", errStartDir
	}
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir, nil
		}
	}
	return "", errors.New("no go.mod in or above " + startDir)
}
