package watcher

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
	"github.com/wowbridge/wowbridge/internal/files/jsonfile"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The journal's files are separate, so that a person can remove one and keep the others.
const (
	checkedFile     = "checked.json"
	submissionsFile = "submissions.json"
	convictedFile   = "convicted.json"
)

// journal holds what a watcher cannot learn again from the two chains, or could learn only slowly.
type journal struct {
	// dir is empty if nothing is to be saved.
	dir         string
	checked     checkedMark
	submissions []*savedSubmission
	convicted   string
	// checkedIsFromDisk says that checked has yet to be compared with the history.
	checkedIsFromDisk bool
	// damage describes each file that could not be read and was started afresh.
	damage []string
}

// checkedMark records that the history was true up to State, at a time when the relay had made Cuts cuts.
type checkedMark struct {
	State []byte `json:"state"`
	Cuts  uint64 `json:"cuts"`
}

// savedSubmission is a submission for which the watcher could be convicted: an unproven extension or a backtrack.
type savedSubmission struct {
	Made           hostclock.Time `json:"made"`
	CommitmentRoot []byte         `json:"commitment_root"`
	WitnessRoot    []byte         `json:"witness_root"`
	// Trace is set for an extension.
	Trace *evidence.Recording `json:"trace,omitempty"`
	// Posted is set for a backtrack. It is what the watcher's whole deposit should be if it has lost none of it.
	Posted *math.Int `json:"posted,omitempty"`

	// included says that the submission has been seen on the chain. If it is missing later, it has ended.
	included bool
	replayed *evidence.Chain
}

func (s *savedSubmission) is(commitmentRoot, witnessRoot []byte) bool {
	return bytes.Equal(s.CommitmentRoot, commitmentRoot) && bytes.Equal(s.WitnessRoot, witnessRoot)
}

func (s *savedSubmission) replay(live *evidence.Chain) (_ *evidence.Chain, err error) {
	if s.replayed == nil {
		s.replayed, err = live.Replay(*s.Trace)
	}
	return s.replayed, err
}

// openJournal fails only for a later release's files. No damaged file may keep the watcher from challenging.
func openJournal(dir string, relayID uint64, address string) (*journal, error) {
	if dir == "" {
		return &journal{}, nil
	}
	j := &journal{dir: filepath.Join(dir, fmt.Sprintf("relayer-%d-%s", relayID, address)), checkedIsFromDisk: true}
	if err := errors.Join(
		readOr(j, checkedFile, &j.checked, checkedMark{}, "the whole history is checked again"),
		readOr(j, submissionsFile, &j.submissions, nil, "its pending submissions can be defended only with the source node's chain"),
		readOr(j, convictedFile, &j.convicted, "the note of why cannot be read", "the conviction is taken to stand"),
	); err != nil {
		return nil, err
	}
	j.submissions = slices.DeleteFunc(j.submissions, func(s *savedSubmission) bool { return s == nil })
	return j, nil
}

// readOr reads a file into value. If the file is damaged it takes the fallback, and notes the consequence.
func readOr[T any](j *journal, name string, value *T, fallback T, consequence string) error {
	_, err := jsonfile.Read(filepath.Join(j.dir, name), value, consequence)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		err = fmt.Errorf("%w; %s", err, consequence)
	}
	if err == nil || errors.Is(err, jsonfile.ErrLaterFormat) {
		return err
	}
	*value, j.damage = fallback, append(j.damage, err.Error())
	return nil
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
	j.checkedIsFromDisk = false
	if mark.Cuts == j.checked.Cuts && bytes.Equal(mark.State, j.checked.State) {
		return nil
	}
	j.checked = mark
	return j.write(checkedFile, mark)
}

// forgetChecked drops a mark that could be read from its file but does not fit the history.
func (j *journal) forgetChecked() {
	j.checked = checkedMark{}
	j.damage = append(j.damage, filepath.Join(j.dir, checkedFile)+" names no state of the history; the whole history is checked again")
}

// find returns the saved extension that matches a submission, or nil.
func (j *journal) find(s relaytypes.Submission) *savedSubmission {
	for _, kept := range j.submissions {
		if kept.Trace != nil && kept.is(s.CommitmentRoot, s.WitnessRoot) {
			return kept
		}
	}
	return nil
}

func (j *journal) add(s *savedSubmission) error {
	j.submissions = append(j.submissions, s)
	return j.write(submissionsFile, j.submissions)
}

func (j *journal) noteTopUp(amount math.Int) error {
	for _, s := range j.submissions {
		if s.Posted != nil {
			s.Posted = new(s.Posted.Add(amount))
		}
	}
	return j.write(submissionsFile, j.submissions)
}

func (j *journal) drop(done ...*savedSubmission) error {
	if len(done) == 0 {
		return nil
	}
	j.submissions = slices.DeleteFunc(j.submissions, func(s *savedSubmission) bool { return slices.Contains(done, s) })
	return j.write(submissionsFile, j.submissions)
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
