package node

import (
	"errors"
	"slices"
)

// shutdown holds the steps that stop a node. They run in reverse order.
type shutdown struct{ cleanups []func() error }

func (s *shutdown) onStop(cleanup func() error) { s.cleanups = append(s.cleanups, cleanup) }

func (s *shutdown) cleanUp() (err error) {
	for _, cleanup := range slices.Backward(s.cleanups) {
		err = errors.Join(err, cleanup())
	}
	return err
}
