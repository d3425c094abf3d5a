package filelimit

import (
	"fmt"
	"io"
	"strconv"
	"strings"
)

const (
	// maxJSONDepth leaves room for the lists and messages of any transaction that the chain decodes.
	maxJSONDepth = 100
	// The SDK's decoder copies a value several times for each level above it. So only one part in deepShare of
	// the largest file may lie below shallowDepth.
	shallowDepth, deepShare = 12, 16
	// maxString fits a whole block in base64.
	maxString = 32 * mib
	// freeRecords is how many objects in lists may be of any size.
	freeRecords = 100_000
)

// CheckJSON reads a stream of JSON values to its end in constant memory, and refuses what would cost a decoder too
// much. It also refuses a byte that JSON cannot have, so that a large file of something else is never loaded. All
// other syntax is left to the decoder.
func (l Limit) CheckJSON(in io.Reader) error {
	_, err := io.Copy(&jsonScanner{
		limit: l, line: 1,
		maxValues: raised(l.values), maxDigits: raised(l.digits), maxDeep: l.Bytes() / deepShare, maxString: raised(maxString),
	}, l.Reader(in))
	return err
}

// jsonScanner exists because the tokens of encoding/json cost an allocation each, and a string is held whole.
type jsonScanner struct {
	limit                                    Limit
	maxValues, maxDigits, maxDeep, maxString int64

	line, depth, values, deepBytes int64
	// records counts the objects in lists, and solidBytes all bytes but the spaces between values.
	records, solidBytes int64
	// named says that the next value follows a key.
	named bool
	// digits counts the digits in a row so far, inside a string too, since amounts are quoted.
	digits int64
	// letters counts the other characters in the word so far.
	letters int
	// length is that of the string or the bare word so far.
	length   int64
	inString bool
	// escape is the unfinished escape sequence, if there is one.
	escape []byte
}

func (s *jsonScanner) Write(p []byte) (int, error) {
	for i, b := range p {
		var err error
		switch {
		case s.inString:
			err = s.stringByte(b)
		case b == ' ':
			s.endWord()
			continue // an export is mostly indentation
		default:
			err = s.structureByte(b)
		}
		if s.solidBytes++; s.depth > shallowDepth {
			s.deepBytes++
		}
		switch {
		case err != nil:
		case s.digits > s.maxDigits:
			err = s.limit.exceeded("a number has more than %d digits", s.maxDigits)
		case s.deepBytes > s.maxDeep:
			err = s.limit.exceeded("more than %s of it is nested over %d deep", formatSize(s.maxDeep), shallowDepth)
		default:
			continue
		}
		return i, fmt.Errorf("line %d: %w", s.line, err)
	}
	return len(p), nil
}

func (s *jsonScanner) stringByte(b byte) error {
	switch s.length++; {
	case b < ' ':
		return notJSON(b)
	case s.length > s.maxString:
		return s.limit.exceeded("a string is longer than %s", formatSize(s.maxString))
	case len(s.escape) > 0 || b == '\\':
		s.escapeByte(b)
	case b == '"':
		s.inString = false
		s.endWord()
	default:
		s.countDigit(rune(b))
	}
	return nil
}

func (s *jsonScanner) escapeByte(b byte) {
	s.escape = append(s.escape, b)
	switch {
	case len(s.escape) == len(`\n`) && b != 'u':
		s.escape, s.digits, s.letters = s.escape[:0], 0, 0
	case len(s.escape) == len(`\u0030`):
		code, _ := strconv.ParseUint(string(s.escape[2:]), 16, 16) // the decoder refuses a bad one
		s.countDigit(rune(code))
		s.escape = s.escape[:0]
	}
}

// countDigit counts the separators that the SDK's numbers may have as digits too. Digits further into a word than
// after a prefix such as "+0o" are no number: they may be base64 whose bytes a stranger chose.
func (s *jsonScanner) countDigit(r rune) {
	switch {
	case r == ',' || r == ' ' || r == '-':
		s.digits, s.letters = 0, 0
	case (r < '0' || r > '9') && r != '_' && r != '.':
		s.digits, s.letters = 0, s.letters+1
	case s.letters <= len("+o"):
		s.digits++
	}
}

func (s *jsonScanner) structureByte(b byte) error {
	switch b {
	case '"':
		s.inString = true
	case '\n':
		s.line++
	case '\t', '\r':
	case ':':
		s.named = true
	case '{', '[':
		if err := s.countRecord(b); err != nil {
			return err
		}
		if s.depth++; s.depth > maxJSONDepth {
			return fmt.Errorf("it is nested more than %d deep, %w for JSON", maxJSONDepth, ErrExceeded)
		}
		s.values++
	case ',':
		s.values, s.named = s.values+1, false
	case '}', ']':
		if s.depth--; s.depth < 0 {
			return notJSON(b)
		}
	default:
		return s.wordByte(b)
	}
	s.endWord()
	if s.values > s.maxValues {
		return s.limit.CheckValues(s.values)
	}
	return nil
}

func (s *jsonScanner) countRecord(opening byte) error {
	if opening == '{' && !s.named {
		s.records++
	}
	s.named = false
	if (s.records-freeRecords)*s.limit.recordBytes > s.solidBytes {
		return fmt.Errorf("its lists hold more than one object for each %d bytes, %w for %s", s.limit.recordBytes, ErrExceeded, s.limit.kind)
	}
	return nil
}

// wordByte takes a byte of a number, or of true, false or null. No file that we read has one at its top level.
func (s *jsonScanner) wordByte(b byte) error {
	const longestWithoutDigits = 100
	s.countDigit(rune(b))
	if s.length++; s.depth == 0 || s.length-s.digits > longestWithoutDigits || strings.IndexByte("0123456789.+-Etruefalsn", b) < 0 {
		return notJSON(b)
	}
	return nil
}

func (s *jsonScanner) endWord() { s.length, s.digits, s.letters = 0, 0, 0 }

func notJSON(b byte) error {
	return fmt.Errorf("expected JSON in UTF-8, but found the character %+q", []byte{b})
}
