package headers

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/headerfile"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// report describes a file whose headers are all valid.
type report struct {
	Valid       bool   `json:"valid"`
	Network     string `json:"network"`
	Headers     int    `json:"headers"`
	FirstHeight uint32 `json:"first_height"`
	Height      uint32 `json:"height"`
	Hash        string `json:"hash"`
	// Work is decimal text, as it outgrows the numbers of most JSON readers.
	Work   string        `json:"work"`
	Missed []missedCheck `json:"missed"`
}

// missedCheck counts the headers that lacked the ancestors for one rule.
type missedCheck struct {
	Rule       nakamoto.Rule `json:"rule"`
	Headers    int           `json:"headers"`
	LastHeight uint32        `json:"last_height"`
}

// headerError is a header that is malformed or breaks a rule.
type headerError struct {
	line   int
	height uint32
	cause  error
}

func (e *headerError) Error() string {
	return fmt.Sprintf("line %d: bad header at height %d: %v", e.line, e.height, e.cause)
}

func (e *headerError) Unwrap() error { return e.cause }

func verify(networkName, path string, latest int64) (report, error) {
	if networkName == "" {
		return report{}, errors.New("name the network, as in --network dogecoin")
	}
	network, err := nakamoto.NetworkByName(networkName)
	if err != nil {
		return report{}, err
	}
	entries, err := headerfile.Read(path)
	if err != nil {
		return report{}, err
	}

	r := report{
		Valid:       true,
		Network:     network.Name(),
		Headers:     len(entries),
		FirstHeight: entries[0].Height,
		Missed:      []missedCheck{},
	}
	run := network.NewRun(r.FirstHeight)
	for _, entry := range entries {
		var missed []nakamoto.Rule
		header, err := network.ParseHeader(entry.Raw)
		if err == nil {
			missed, err = run.Add(header, latest)
		}
		if err != nil {
			return report{}, fmt.Errorf("%s: %w", path, &headerError{line: entry.Line, height: entry.Height, cause: err})
		}
		for _, rule := range missed {
			r.noteMissed(rule, entry.Height)
		}
	}
	height, hash := run.Tip()
	r.Height, r.Hash, r.Work = height, hash.String(), run.Work().String()
	return r, nil
}

func (r *report) noteMissed(rule nakamoto.Rule, height uint32) {
	i := slices.IndexFunc(r.Missed, func(m missedCheck) bool { return m.Rule == rule })
	if i < 0 {
		i = len(r.Missed)
		r.Missed = append(r.Missed, missedCheck{Rule: rule})
	}
	r.Missed[i].Headers++
	r.Missed[i].LastHeight = height
}
