// Package jsonfile encodes and decodes the files in which agents keep their state, which are JSON with a format
// number.
package jsonfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// format goes up whenever a saved type changes, even by a new field. Format 2 only adds fields, so format 1 needs no
// conversion.
const format = 2

// ErrLaterFormat means that a later release wrote the file. It is not damaged, and this release must neither
// read nor replace it.
var ErrLaterFormat = errors.New("from a later wowd")

type envelope[T any] struct {
	Format int `json:"format"`
	State  T   `json:"state"`
}

// Encode returns the content of a file that holds the state. It fails if [Read] would refuse that content.
func Encode(state any) ([]byte, error) {
	content, err := json.Marshal(envelope[any]{format, state})
	if err != nil {
		return nil, err
	}
	if err := filelimit.AgentState.CheckJSON(bytes.NewReader(content)); err != nil {
		return nil, fmt.Errorf("the state could not be read again: %w", err)
	}
	return content, nil
}

// Read decodes the file at path into state, as [Decode] does, and returns its content.
func Read(path string, state any, remedy string) ([]byte, error) {
	if err := filelimit.AgentState.CheckJSONFile(path); errors.Is(err, filelimit.ErrExceeded) {
		return nil, fmt.Errorf("%w; %s", err, remedy)
	} else if err != nil {
		return nil, damaged(path, remedy, cmp.Or(errors.Unwrap(err), err))
	}
	content, err := filelimit.AgentState.Read(path)
	if err != nil {
		return nil, err
	}
	return content, Decode(path, content, state, remedy)
}

func damaged(path, remedy string, cause error) error {
	return fmt.Errorf("%s is damaged; %s: %w", path, remedy, cause)
}

// Decode reads the content of the file at path into state. It refuses a field that state lacks, since the next
// save would lose it. If the file is damaged, the error includes remedy, which tells the user what to do.
func Decode(path string, content []byte, state any, remedy string) error {
	var file envelope[json.RawMessage]
	err := json.Unmarshal(content, &file)
	switch {
	case file.Format > format:
		return fmt.Errorf("%s is of format %d, %w: run that one", path, file.Format, ErrLaterFormat)
	case err == nil && file.Format < 1:
		err = errors.New("it names no format")
	case err == nil:
		decoder := json.NewDecoder(bytes.NewReader(file.State))
		decoder.DisallowUnknownFields()
		err = decoder.Decode(state)
	}
	if err != nil {
		return damaged(path, remedy, err)
	}
	return nil
}
