package proof

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/source/headerfile"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

const (
	// startHeaders is the number of headers that give the starting state.
	startHeaders  = len(nakamoto.State{}.Times)
	bitcoinPeriod = 2016
)

// readRuns checks a whole file of headers, and cuts it into runs. It reads the file twice, so that one which is
// too long is refused before any of it is hashed or kept.
func readRuns(network *nakamoto.Network, path string, latest int64) ([]*powproof.Run, error) {
	var state nakamoto.State
	again, remove, err := filelimit.Precheck(path, func(in io.Reader) (err error) {
		state, err = survey(network, headerfile.NewReader(in), latest)
		return err
	})
	if err != nil {
		return nil, err
	}
	defer remove()
	file, err := os.Open(again) //nolint:gosec // the user names the file
	if err != nil {
		return nil, err
	}
	defer file.Close()
	runs, err := cutRuns(network, headerfile.NewReader(file), state, latest)
	return runs, filelimit.Name(path, err)
}

// survey checks that one proof file can cover the headers, and returns the starting state.
func survey(network *nakamoto.Network, reader *headerfile.Reader, latest int64) (nakamoto.State, error) {
	var start []headerfile.Entry // and the header after those
	count := 0
	for batch, err := range reader.Batches(powproof.MaxRunHeaders) {
		if err == nil {
			_, err = parseHeaders(network, batch)
		}
		if err != nil {
			return nakamoto.State{}, err
		}
		start = append(start, batch[:min(len(batch), startHeaders+1-len(start))]...)
		if count += len(batch); count > startHeaders+maxHeaders {
			return nakamoto.State{}, fmt.Errorf("one proof file holds at most %d headers, and the file has more", maxHeaders)
		}
	}
	if count <= startHeaders {
		return nakamoto.State{}, fmt.Errorf("nothing to prove: the first %d headers give the starting state, and the file has only %d",
			startHeaders, count)
	}
	first, last := start[0].Height, start[0].Height+uint32(count-1)
	if boundary := first - first%bitcoinPeriod; network == nakamoto.Bitcoin && first != boundary && last-boundary >= bitcoinPeriod {
		return nakamoto.State{}, fmt.Errorf("the file crosses the retarget at height %d, so it must start on a period boundary: at height %d, not %d",
			boundary+bitcoinPeriod, boundary, first)
	}
	headers, err := parseHeaders(network, start)
	if err != nil {
		return nakamoto.State{}, err
	}
	state, err := startingState(network, first, headers[:startHeaders], headers[startHeaders], latest)
	return state, withLine(start, err)
}

// cutRuns returns the runs that follow the starting state. A batch is short only at the end, or if it has a header
// that is far too long to prove.
func cutRuns(network *nakamoto.Network, reader *headerfile.Reader, state nakamoto.State, latest int64) ([]*powproof.Run, error) {
	for range startHeaders {
		if _, err := reader.Next(); err != nil {
			return nil, err
		}
	}
	var runs []*powproof.Run
	for batch, err := range reader.Batches(powproof.MaxRunHeaders) {
		if err != nil {
			return nil, err
		}
		piece, err := parseHeaders(network, batch)
		if err != nil {
			return nil, err
		}
		run, err := powproof.NewRun(network, state, piece, latest)
		if err != nil {
			return nil, withLine(batch, err)
		}
		runs, state = append(runs, run), run.Statement().End
	}
	if len(runs) == 0 || len(runs) > maxPieces {
		return nil, errors.New("the file changed while it was read")
	}
	return runs, nil
}

func parseHeaders(network *nakamoto.Network, entries []headerfile.Entry) ([]*nakamoto.Header, error) {
	headers := make([]*nakamoto.Header, len(entries))
	for i, entry := range entries {
		var err error
		if headers[i], err = network.ParseHeader(entry.Raw); err != nil {
			return nil, withLine(entries, &powproof.HeaderError{Height: uint64(entry.Height), Err: err})
		}
	}
	return headers, nil
}

// withLine adds the line to an error that is about one of the entries.
func withLine(entries []headerfile.Entry, err error) error {
	if bad, ok := errors.AsType[*powproof.HeaderError](err); ok {
		for _, entry := range entries {
			if uint64(entry.Height) == bad.Height {
				return fmt.Errorf("line %d: %w", entry.Line, err)
			}
		}
	}
	return err
}

// startingState checks the first headers as far as they allow, and returns the
// state between them and the next.
func startingState(network *nakamoto.Network, first uint32, headers []*nakamoto.Header, next *nakamoto.Header, latest int64) (nakamoto.State, error) {
	checked := network.NewRun(first)
	if added, err := checked.AddAll(headers, latest); err != nil {
		return nakamoto.State{}, &powproof.HeaderError{Height: uint64(first) + uint64(len(added)), Err: err}
	}
	height, hash := checked.Tip()
	if int(network.AncestorsNeeded(height)) <= len(headers) {
		return network.Checkpoint(first, headers)
	}

	// The period began before the file, so its start stays unknown. Only a retarget would read it.
	state := nakamoto.State{Height: height, Hash: hash, Bits: headers[len(headers)-1].Bits}
	for i, h := range headers {
		state.Times[len(headers)-1-i] = uint32(h.Timestamp.Unix())
	}
	// Where more is missing, such as on a testnet, the error should name the bound that is broken, not a consensus rule.
	if err := powproof.CheckBounds(network, state, next); err != nil {
		return state, &powproof.HeaderError{Height: uint64(height) + 1, Err: err}
	}
	return state, nil
}
