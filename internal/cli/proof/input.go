package proof

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/source/headerfile"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

const (
	// startHeaders is the number of headers that give the starting state.
	startHeaders  = len(nakamoto.State{}.Times)
	bitcoinPeriod = 2016
)

// readRuns checks a whole file of headers, and cuts it into runs.
func readRuns(network *nakamoto.Network, path string, latest int64) ([]*powproof.Run, error) {
	entries, err := headerfile.Read(path)
	if err != nil {
		return nil, err
	}
	runs, err := cutRuns(network, entries, latest)
	if bad, ok := errors.AsType[*powproof.HeaderError](err); ok {
		return nil, fmt.Errorf("%s: line %d: %w", path, entries[bad.Height-uint64(entries[0].Height)].Line, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return runs, nil
}

func cutRuns(network *nakamoto.Network, entries []headerfile.Entry, latest int64) ([]*powproof.Run, error) {
	headers := make([]*nakamoto.Header, len(entries))
	for i, entry := range entries {
		var err error
		if headers[i], err = network.ParseHeader(entry.Raw); err != nil {
			return nil, &powproof.HeaderError{Height: uint64(entry.Height), Err: err}
		}
	}
	switch {
	case len(headers) <= startHeaders:
		return nil, fmt.Errorf("nothing to prove: the first %d headers give the starting state, and the file has only %d",
			startHeaders, len(headers))
	case len(headers) > startHeaders+maxHeaders:
		return nil, fmt.Errorf("one proof file holds at most %d headers, not %d", maxHeaders, len(headers)-startHeaders)
	}
	first, last := entries[0].Height, entries[len(entries)-1].Height
	if boundary := first - first%bitcoinPeriod; network == nakamoto.Bitcoin && first != boundary && last-boundary >= bitcoinPeriod {
		return nil, fmt.Errorf("the file crosses the retarget at height %d, so it must start on a period boundary: at height %d, not %d",
			boundary+bitcoinPeriod, boundary, first)
	}

	state, err := startingState(network, first, headers[:startHeaders], headers[startHeaders], latest)
	if err != nil {
		return nil, err
	}
	var runs []*powproof.Run
	for piece := range slices.Chunk(headers[startHeaders:], powproof.MaxRunHeaders) {
		run, err := powproof.NewRun(network, state, piece, latest)
		if err != nil {
			return nil, err
		}
		runs, state = append(runs, run), run.Statement().End
	}
	return runs, nil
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
