// Package textfile reads text files in the encodings and line endings that editors and shells produce, and
// returns plain UTF-8.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

const (
	byteOrderMark = "\ufeff"
	// sampleSize is how much of a file decides its encoding.
	sampleSize = 64 << 10
)

// Read returns the text of a file within [filelimit.Settings], as [Decode] gives it. Errors name the file.
func Read(path string) (string, error) {
	raw, err := filelimit.Settings.Read(path)
	if err != nil {
		return "", err
	}
	text, err := Decode(raw)
	return text, filelimit.Name(path, err)
}

// Decode returns all that a [Scanner] finds in raw.
func Decode(raw []byte) (string, error) {
	var text strings.Builder
	for lines := NewScanner(bytes.NewReader(raw), filelimit.Settings); ; {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return text.String(), nil
		} else if err != nil {
			return "", err
		}
		text.WriteString(line)
	}
}

// Scanner reads lines of UTF-8, or of UTF-16 in either byte order, with or without a byte-order mark. It holds
// one line at a time.
//
// A legacy code page is an error, since the bytes do not say which one it is.
type Scanner struct {
	lines  *bufio.Scanner
	limit  filelimit.Limit
	number int
	// startErr is a failure to read the sample.
	startErr error
}

// NewScanner returns a scanner whose lines must each be within the limit.
func NewScanner(in io.Reader, limit filelimit.Limit) *Scanner {
	buffered := bufio.NewReaderSize(in, sampleSize)
	sample, err := buffered.Peek(sampleSize)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	in = buffered
	if order := utf16Order(sample); order != nil {
		in = &utf16Reader{in: buffered, order: order}
	}
	s := &Scanner{lines: bufio.NewScanner(in), limit: limit, startErr: err}
	longest := int(limit.Bytes())
	s.lines.Buffer(make([]byte, sampleSize), longest+sampleSize)
	s.lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		size := lineSize(data, atEOF)
		if size == 0 && len(data) > longest+len("\r") {
			size = len(data) // for Next to refuse
		}
		if size == 0 {
			return 0, nil, nil
		}
		return size, data[:size], nil
	})
	return s
}

// lineSize returns the size of the first line with its ending, or 0 if more must be read to tell.
func lineSize(data []byte, atEOF bool) int {
	switch end := indexLineEnd(data); {
	case end >= 0 && data[end] == '\n':
		return end + 1
	case end >= 0 && end+1 < len(data) && data[end+1] == '\n':
		return end + 2
	case end >= 0 && end+1 < len(data):
		return end + 1
	case atEOF:
		return len(data)
	}
	return 0
}

// indexLineEnd is bytes.IndexAny for "\r\n", but many times faster on a long file.
func indexLineEnd(data []byte) int {
	const window = 1024
	for start := 0; start < len(data); start += window {
		part := data[start:min(start+window, len(data))]
		feed := bytes.IndexByte(part, '\n')
		if feed >= 0 {
			part = part[:feed]
		}
		if carriage := bytes.IndexByte(part, '\r'); carriage >= 0 {
			return start + carriage
		} else if feed >= 0 {
			return start + feed
		}
	}
	return -1
}

// Next returns the next line as UTF-8 with no mark, or [io.EOF]. Any line ending becomes "\n".
func (s *Scanner) Next() (string, error) {
	if s.startErr != nil {
		return "", s.startErr
	}
	found := s.lines.Scan()
	raw := s.lines.Bytes()
	content := bytes.TrimRight(raw, "\r\n")
	ended := len(content) < len(raw)
	// A line that an error cut short is no line.
	if err := s.lines.Err(); err != nil && (!found || !ended) {
		return "", err
	} else if !found {
		return "", io.EOF
	}
	s.number++
	tooLong := s.limit.CheckSize(int64(len(content)))
	if bytes.IndexByte(content, 0) >= 0 || tooLong == nil && !utf8.Valid(content) {
		return "", fmt.Errorf("line %d is not UTF-8 or UTF-16 text: save the file as UTF-8", s.number)
	} else if tooLong != nil {
		return "", fmt.Errorf("line %d: %w", s.number, tooLong)
	}
	if ended {
		content = append(content, '\n') // in the place of its own ending
	}
	// Files that were joined end to end have a mark where each one began.
	return strings.ReplaceAll(string(content), byteOrderMark, ""), nil
}

// Line returns the number of the line that [Scanner.Next] gave last, counting from 1.
func (s *Scanner) Line() int { return s.number }
