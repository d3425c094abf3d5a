// Package headerfile reads text files of consecutive block headers, one to a
// line: the height, white space, then the header and any AuxPoW in hex.
package headerfile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/wowbridge/wowbridge/internal/textfile"
)

// Entry is one header, not yet decoded.
type Entry struct {
	Line   int // in the file, counting from 1
	Height uint32
	Raw    []byte
}

// Read returns the entries of a file in any encoding that [textfile.Read] takes.
// Errors name the file and the line.
func Read(path string) ([]Entry, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	entries, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return entries, nil
}

// parse returns one entry or more, whose heights rise by one.
func parse(text string) ([]Entry, error) {
	var entries []Entry
	number := 0
	for line := range strings.Lines(text) {
		number++
		fields := strings.Fields(line)
		if len(fields) == 0 {
			continue
		}
		entry, err := parseLine(fields)
		if err == nil && len(entries) > 0 {
			err = checkOrder(entries[len(entries)-1].Height, entry.Height)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		entry.Line = number
		entries = append(entries, entry)
	}
	if len(entries) == 0 {
		return nil, errors.New("the file holds no headers")
	}
	return entries, nil
}

func parseLine(fields []string) (Entry, error) {
	if len(fields) != 2 {
		return Entry{}, fmt.Errorf("expected a height, a space and a header in hex, but found %.40q",
			strings.Join(fields, " "))
	}
	height, err := strconv.ParseUint(fields[0], 10, 32)
	if err != nil {
		return Entry{}, fmt.Errorf("the height %.40q is not a whole number from 0 to 4294967295", fields[0])
	}
	raw, err := decodeHex(fields[1])
	if err != nil {
		return Entry{}, fmt.Errorf("the header at height %d %w", height, err)
	}
	return Entry{Height: uint32(height), Raw: raw}, nil
}

func decodeHex(digits string) ([]byte, error) {
	digits = strings.TrimPrefix(strings.ToLower(digits), "0x")
	if rest := strings.TrimLeft(digits, "0123456789abcdef"); rest != "" {
		bad, _ := utf8.DecodeRuneInString(rest)
		return nil, fmt.Errorf("is not hex: it has %+q after %d digits", bad, len(digits)-len(rest))
	}
	if len(digits)%2 != 0 {
		return nil, fmt.Errorf("has an odd number of hex digits, %d", len(digits))
	}
	return hex.DecodeString(digits)
}

func checkOrder(previous, height uint32) error {
	if uint64(height) != uint64(previous)+1 {
		return fmt.Errorf("height %d follows height %d, but the heights must rise by one", height, previous)
	}
	return nil
}
