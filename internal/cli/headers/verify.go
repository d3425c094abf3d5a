package headers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/source/headerfile"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// batchSize is large enough to keep many cores busy, and limits the hashing wasted after a bad header.
const batchSize = 3072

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
	for batch := range slices.Chunk(entries, batchSize) {
		missed, err := addEntries(network, run, batch, latest)
		if err != nil {
			bad := batch[len(missed)]
			return report{}, fmt.Errorf("%s: %w", path, &headerError{line: bad.Line, height: bad.Height, cause: err})
		}
		for i, rules := range missed {
			for _, rule := range rules {
				r.noteMissed(rule, batch[i].Height)
			}
		}
	}
	height, hash := run.Tip()
	r.Height, r.Hash, r.Work = height, hash.String(), run.Work().String()
	return r, nil
}

// addEntries is [nakamoto.Run.AddAll] for headers that may be malformed.
func addEntries(network *nakamoto.Network, run *nakamoto.Run, entries []headerfile.Entry, latest int64) ([][]nakamoto.Rule, error) {
	headers := make([]*nakamoto.Header, 0, len(entries))
	var malformed error
	for _, entry := range entries {
		header, err := network.ParseHeader(entry.Raw)
		if err != nil {
			malformed = err
			if _, err := nakamoto.ParsePureHeader(entry.Raw); err == nil {
				malformed = fmt.Errorf("%w: the line lacks the AuxPoW that must follow these 80 bytes", malformed)
			}
			break
		}
		headers = append(headers, header)
	}
	missed, err := run.AddAll(headers, latest)
	return missed, cmp.Or(err, malformed)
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
