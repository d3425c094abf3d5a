package watcher

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/atomicfile"
	"github.com/wowbridge/wowbridge/internal/jsonfile"
	"github.com/wowbridge/wowbridge/internal/source"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The journal's files. They are apart so that a person can remove one and keep the others.
const (
	checkedFile   = "checked.json"
	stakesFile    = "submissions.json"
	convictedFile = "convicted.json"
)

// journal is what a watcher knows that the two chains cannot tell it again, or not quickly.
type journal struct {
	// dir is empty if nothing is to be saved.
	dir       string
	checked   checkedMark
	stakes    []*stake
	convicted string
}

// checkedMark says that the history was true up to a state, when it had been cut that often.
type checkedMark struct {
	State []byte `json:"state"`
	Cuts  uint64 `json:"cuts"`
}

// stake is a submission for which the watcher could be convicted: an unproven extension or a backtrack.
type stake struct {
	Made           hostclock.Time `json:"made"`
	CommitmentRoot []byte         `json:"commitment_root"`
	WitnessRoot    []byte         `json:"witness_root"`
	// Trace is set for an extension.
	Trace *source.Recording `json:"trace,omitempty"`
	// Posted is set for a backtrack: what the watcher's whole deposit is unless it loses some.
	Posted *math.Int `json:"posted,omitempty"`

	// landed says that it has been seen on the chain, so its absence means that it is over.
	landed   bool
	replayed *source.Chain
}

func (s *stake) is(commitmentRoot, witnessRoot []byte) bool {
	return bytes.Equal(s.CommitmentRoot, commitmentRoot) && bytes.Equal(s.WitnessRoot, witnessRoot)
}

func (s *stake) replay(live *source.Chain) (_ *source.Chain, err error) {
	if s.replayed == nil {
		s.replayed, err = live.Replay(*s.Trace)
	}
	return s.replayed, err
}

func openJournal(dir string, relayID uint64, address string) (*journal, error) {
	if dir == "" {
		return &journal{}, nil
	}
	j := &journal{dir: filepath.Join(dir, fmt.Sprintf("relayer-%d-%s", relayID, address))}
	if err := errors.Join(j.read(checkedFile, &j.checked), j.read(stakesFile, &j.stakes), j.read(convictedFile, &j.convicted)); err != nil {
		return nil, err
	}
	j.stakes = slices.DeleteFunc(j.stakes, func(s *stake) bool { return s == nil })
	return j, nil
}

func (j *journal) read(name string, value any) error {
	path := filepath.Join(j.dir, name)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return jsonfile.Decode(path, content, value, "without it the watcher works from the two chains")
}

func (j *journal) write(name string, value any) error {
	if j.dir == "" {
		return nil
	}
	content, err := jsonfile.Encode(value)
	if err == nil {
		err = atomicfile.Write(filepath.Join(j.dir, name), content)
	}
	if err != nil {
		return fmt.Errorf("save %s: %w", name, err)
	}
	return nil
}

func (j *journal) noteChecked(state nakamoto.State, cuts uint64) error {
	mark := checkedMark{State: state.Bytes(), Cuts: cuts}
	if mark.Cuts == j.checked.Cuts && bytes.Equal(mark.State, j.checked.State) {
		return nil
	}
	j.checked = mark
	return j.write(checkedFile, mark)
}

// find returns the kept trace of an extension, or nil.
func (j *journal) find(s relaytypes.Submission) *stake {
	for _, kept := range j.stakes {
		if kept.Trace != nil && kept.is(s.CommitmentRoot, s.WitnessRoot) {
			return kept
		}
	}
	return nil
}

func (j *journal) add(s *stake) error {
	j.stakes = append(j.stakes, s)
	return j.write(stakesFile, j.stakes)
}

func (j *journal) noteTopUp(amount math.Int) error {
	for _, s := range j.stakes {
		if s.Posted != nil {
			s.Posted = new(s.Posted.Add(amount))
		}
	}
	return j.write(stakesFile, j.stakes)
}

func (j *journal) drop(done ...*stake) error {
	if len(done) == 0 {
		return nil
	}
	j.stakes = slices.DeleteFunc(j.stakes, func(s *stake) bool { return slices.Contains(done, s) })
	return j.write(stakesFile, j.stakes)
}

func (j *journal) convict(how string) error {
	j.convicted = how
	return j.write(convictedFile, how)
}

// conviction says how the watcher was convicted and how to let it submit again, or returns "".
func (j *journal) conviction() string {
	switch {
	case j.convicted == "":
		return ""
	case j.dir == "":
		return j.convicted + "; find the cause, then restart"
	}
	return fmt.Sprintf("%s; find the cause, remove %s and restart", j.convicted, filepath.Join(j.dir, convictedFile))
}
