package agent

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/wowbridge/wowbridge/internal/atomicfile"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const stateFormat = 1

// StateFile holds something that a role remembers about one peg, as JSON.
type StateFile[T any] struct {
	path  string
	saved []byte
}

type envelope[T any] struct {
	Format int `json:"format"`
	State  T   `json:"state"`
}

// OpenState reads a state, which is zero if there is none yet. The file's name ends in the peg's memo
// tag, so one folder can serve any number of pegs and chains.
func OpenState[T any](dir, name string, peg bridgetypes.Peg) (_ *StateFile[T], state T, err error) {
	file := &StateFile[T]{path: filepath.Join(dir, fmt.Sprintf("%s-%x.json", name, peg.MemoTag))}
	if file.saved, err = os.ReadFile(file.path); errors.Is(err, fs.ErrNotExist) {
		return file, state, nil
	} else if err != nil {
		return nil, state, err
	}
	var content envelope[json.RawMessage]
	if err = json.Unmarshal(file.saved, &content); err == nil && content.Format > stateFormat {
		return nil, state, fmt.Errorf("%s is of format %d, from a later wowd: run that one", file.path, content.Format)
	} else if err == nil {
		err = json.Unmarshal(content.State, &state)
	}
	if err != nil {
		return nil, state, fmt.Errorf("%s is damaged; remove it, and the agent recovers from the two chains: %w", file.path, err)
	}
	return file, state, nil
}

// Save returns once the state is on disk.
func (f *StateFile[T]) Save(state T) error {
	content, err := json.Marshal(envelope[T]{stateFormat, state})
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
