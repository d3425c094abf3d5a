package node

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// failedStopGrace is how long a node that has failed may take to stop. A database on a broken disk may never
// close.
const failedStopGrace = 30 * time.Second

// shutdown holds the steps that stop a node. They run in reverse order.
type shutdown struct{ cleanups []func() error }

func (s *shutdown) onStop(cleanup func() error) { s.cleanups = append(s.cleanups, cleanup) }

func (s *shutdown) cleanUp() (err error) {
	for _, cleanup := range slices.Backward(s.cleanups) {
		err = errors.Join(err, cleanup())
	}
	return err
}

// cleanUpAfter cleans up, and adds any errors to failure, which is nil for a stop that was asked for.
func (s *shutdown) cleanUpAfter(failure error) error {
	if failure == nil {
		return s.cleanUp()
	}
	done := make(chan error, 1)
	go func() { done <- s.cleanUp() }()
	select {
	case err := <-done:
		return errors.Join(failure, err)
	case <-time.After(failedStopGrace):
		return errors.Join(failure, fmt.Errorf("the node did not close its files within %s", failedStopGrace))
	}
}
