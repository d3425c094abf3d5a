package headers

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/source/headerfile"
	"github.com/wowbridge/wowbridge/internal/source/networks"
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
	network, err := networks.ByName(networkName)
	if err != nil {
		return report{}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return report{}, err
	}
	defer file.Close()
	r, err := verifyStream(network, file, latest)
	return r, filelimit.Name(path, err)
}

// verifyStream holds one batch of headers at a time, and reads no further than the first that is bad.
func verifyStream(network *nakamoto.Network, in io.Reader, latest int64) (report, error) {
	r := report{Valid: true, Network: network.Name(), Missed: []missedCheck{}}
	var run *nakamoto.Run
	for batch, err := range headerfile.NewReader(in).Batches(batchSize) {
		if err != nil {
			return report{}, err
		}
		if run == nil {
			r.FirstHeight, run = batch[0].Height, network.NewRun(batch[0].Height)
		}
		missed, err := addEntries(network, run, batch, latest)
		if err != nil {
			bad := batch[len(missed)]
			return report{}, &headerError{line: bad.Line, height: bad.Height, cause: err}
		}
		r.Headers += len(batch)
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
