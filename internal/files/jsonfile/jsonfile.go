// Package jsonfile encodes and decodes the files in which agents keep their state, which are JSON with a format
// number.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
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

// Encode returns the content of a file that holds the state.
func Encode(state any) ([]byte, error) { return json.Marshal(envelope[any]{format, state}) }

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
		return fmt.Errorf("%s is damaged; %s: %w", path, remedy, err)
	}
	return nil
}
