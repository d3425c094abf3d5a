// Package headerfile reads text files of consecutive block headers, one to a
// line: the height, white space, then the header and any AuxPoW in hex.
package headerfile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wowbridge/wowbridge/internal/files/textfile"
)

// minHeaderDigits is the length in hex of a header with no AuxPoW.
const minHeaderDigits = 160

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
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		entry, err := parseLine(line)
		switch {
		case err == nil && len(entries) > 0:
			err = checkOrder(entries[len(entries)-1].Height, entry.Height)
		case err != nil && len(entries) == 0 && len(line) < minHeaderDigits:
			err = fmt.Errorf("%w (if this line is a title, remove it)", err)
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

// parseLine reads a valid line in one pass, and looks for the cause only if that fails.
func parseLine(line string) (Entry, error) {
	number, digits := line, ""
	if space := strings.IndexFunc(line, unicode.IsSpace); space >= 0 {
		number, digits = line[:space], strings.TrimSpace(line[space:])
	}
	height, heightErr := strconv.ParseUint(number, 10, 32)
	raw, hexErr := decodeHex(digits)
	switch {
	case digits == "" || hexErr != nil && strings.ContainsFunc(digits, unicode.IsSpace):
		return Entry{}, fmt.Errorf("expected a height, a space and a header in hex, but found %.40q",
			strings.Join(strings.Fields(line), " "))
	case heightErr != nil:
		return Entry{}, fmt.Errorf("the height %.40q is not a whole number from 0 to 4294967295", number)
	case hexErr != nil:
		return Entry{}, fmt.Errorf("the header at height %d %w", height, hexErr)
	}
	return Entry{Height: uint32(height), Raw: raw}, nil
}

func decodeHex(digits string) ([]byte, error) {
	if strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0X") {
		digits = digits[2:]
	}
	if raw, err := hex.DecodeString(digits); err == nil {
		return raw, nil
	}
	if rest := strings.TrimLeft(digits, "0123456789abcdefABCDEF"); rest != "" {
		bad, _ := utf8.DecodeRuneInString(rest)
		return nil, fmt.Errorf("is not hex: it has %+q after %d digits", bad, len(digits)-len(rest))
	}
	return nil, fmt.Errorf("has an odd number of hex digits, %d", len(digits))
}

func checkOrder(previous, height uint32) error {
	if uint64(height) != uint64(previous)+1 {
		return fmt.Errorf("height %d follows height %d, but the heights must rise by one", height, previous)
	}
	return nil
}
