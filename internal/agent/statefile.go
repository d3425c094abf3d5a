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

// stateFile holds what one role must remember about one peg, as JSON.
type stateFile[T any] struct {
	path  string
	saved []byte
}

// openState reads a role's state, which is zero if it has none yet. The file is named by the peg's
// memo tag, so one folder can serve any number of pegs and chains.
func openState[T any](dir, role string, peg bridgetypes.Peg) (*stateFile[T], T, error) {
	var state T
	file := &stateFile[T]{path: filepath.Join(dir, fmt.Sprintf("%s-%x.json", role, peg.MemoTag))}
	var err error
	if file.saved, err = os.ReadFile(file.path); errors.Is(err, fs.ErrNotExist) {
		return file, state, nil
	} else if err != nil {
		return nil, state, err
	}
	if err := json.Unmarshal(file.saved, &state); err != nil {
		return nil, state, fmt.Errorf("%s is damaged; without it the agent recovers from the two chains: %w", file.path, err)
	}
	return file, state, nil
}

// save returns once the state is on disk.
func (f *stateFile[T]) save(state T) error {
	content, err := json.Marshal(state)
	if err != nil || bytes.Equal(content, f.saved) {
		return err
	}
	if err := atomicfile.Write(f.path, content); err != nil {
		return fmt.Errorf("save %s: %w", f.path, err)
	}
	f.saved = content
	return nil
}
