package agent

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
	"github.com/wowbridge/wowbridge/internal/files/jsonfile"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// StateFile holds something that a role remembers about one peg, as JSON.
type StateFile[T any] struct {
	path  string
	saved []byte
}

// OpenState reads a state, which is zero if there is none yet. The file's name ends in the peg's memo
// tag, so one folder can serve any number of pegs and chains.
func OpenState[T any](dir, name string, peg bridgetypes.Peg) (_ *StateFile[T], state T, err error) {
	file := &StateFile[T]{path: filepath.Join(dir, fmt.Sprintf("%s-%x.json", name, peg.MemoTag))}
	file.saved, err = jsonfile.Read(file.path, &state, "remove it, and the agent recovers from the two chains")
	if errors.Is(err, fs.ErrNotExist) {
		return file, state, nil
	}
	if err != nil {
		return nil, *new(T), err
	}
	return file, state, nil
}

// Size returns the bytes of the state as it was last read or saved.
func (f *StateFile[T]) Size() int { return len(f.saved) }

// Save returns once the state is on disk.
func (f *StateFile[T]) Save(state T) error {
	content, err := jsonfile.Encode(state)
	if err != nil || bytes.Equal(content, f.saved) {
		return err
	}
	if err := atomicfile.Write(f.path, content); err != nil {
		f.saved = nil // either content may be on disk
		return fmt.Errorf("save %s: %w", f.path, err)
	}
	f.saved = content
	return nil
}
