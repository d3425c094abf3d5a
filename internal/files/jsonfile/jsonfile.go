// Package jsonfile is the format of the files in which agents keep their state: JSON, under a format number.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// format goes up whenever a saved type changes, even by a new field.
const format = 1

// ErrLaterFormat means that a file is not damaged, and is not for this release to read or replace.
var ErrLaterFormat = errors.New("from a later wowd")

type envelope[T any] struct {
	Format int `json:"format"`
	State  T   `json:"state"`
}

// Encode returns the content of a file that holds the state.
func Encode(state any) ([]byte, error) { return json.Marshal(envelope[any]{format, state}) }

// Decode reads the content of the file at path into state. It refuses a field that state lacks, since
// the next save would lose it. The remedy is told to a person whose file is damaged.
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
