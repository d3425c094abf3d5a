// Package headerfile reads text files of consecutive block headers, one to a
// line: the height, white space, then the header and any AuxPoW in hex.
package headerfile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
)

const (
	// minHeaderDigits is the length in hex of a header with no AuxPoW.
	minHeaderDigits = 160
	// batchBytes ends a batch early. It is more than 3,000 headers of Dogecoin's main network take.
	batchBytes = 4 << 20
)

// Entry is one header, not yet decoded.
type Entry struct {
	Line   int // in the file, counting from 1
	Height uint32
	Raw    []byte
}

// Reader reads a file of any length in bounded memory, in any encoding that [textfile.Scanner] takes.
type Reader struct {
	lines   *textfile.Scanner
	started bool
	last    uint32
}

// NewReader returns a reader of the headers in a stream.
func NewReader(in io.Reader) *Reader {
	return &Reader{lines: textfile.NewScanner(in, filelimit.HeaderLine)}
}

// Batches yields the remaining entries, whose heights rise by one, up to size at a time. A batch of very long
// headers has fewer. An error names the line and ends the sequence, and a file with no headers is one.
func (r *Reader) Batches(size int) iter.Seq2[[]Entry, error] {
	return func(yield func([]Entry, error) bool) {
		for {
			batch, err := r.nextBatch(size)
			if len(batch) == 0 && err == nil || !yield(batch, err) || err != nil {
				return
			}
		}
	}
}

func (r *Reader) nextBatch(size int) ([]Entry, error) {
	var batch []Entry
	for held := 0; len(batch) < size && held < batchBytes; {
		entry, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		batch, held = append(batch, entry), held+len(entry.Raw)
	}
	return batch, nil
}

// Next returns one entry, or [io.EOF] after the last.
func (r *Reader) Next() (Entry, error) {
	var line string
	for line == "" {
		next, err := r.lines.Next()
		if errors.Is(err, io.EOF) && !r.started {
			return Entry{}, errors.New("the file holds no headers")
		} else if err != nil {
			return Entry{}, err
		}
		line = strings.TrimSpace(next)
	}
	entry, err := parseLine(line)
	switch {
	case err == nil && r.started:
		err = checkOrder(r.last, entry.Height)
	case err != nil && !r.started && len(line) < minHeaderDigits:
		err = fmt.Errorf("%w (if this line is a title, remove it)", err)
	}
	if err != nil {
		return Entry{}, fmt.Errorf("line %d: %w", r.lines.Line(), err)
	}
	entry.Line, r.started, r.last = r.lines.Line(), true, entry.Height
	return entry, nil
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
		return Entry{}, fmt.Errorf("expected a height, a space and a header in hex, but found %.40q", firstWords(line))
	case heightErr != nil:
		return Entry{}, fmt.Errorf("the height %.40q is not a whole number from 0 to 4294967295", number)
	case hexErr != nil:
		return Entry{}, fmt.Errorf("the header at height %d %w", height, hexErr)
	}
	return Entry{Height: uint32(height), Raw: raw}, nil
}

// firstWords returns more of a line than an error quotes, with single spaces.
func firstWords(line string) string {
	var words []string
	for word := range strings.FieldsSeq(line) {
		if words = append(words, word); len(words) > 40 {
			break
		}
	}
	return strings.Join(words, " ")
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
