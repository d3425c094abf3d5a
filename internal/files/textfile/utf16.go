package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// utf16Order returns the byte order of UTF-16 text, or nil for anything else.
// Without a mark it goes by the zero bytes: UTF-8 text has none, and UTF-16 has
// one on the same side of every ASCII character.
func utf16Order(raw []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe}):
		return binary.LittleEndian
	case bytes.HasPrefix(raw, []byte{0xfe, 0xff}):
		return binary.BigEndian
	case bytes.IndexByte(raw, 0) < 0:
		return nil
	}
	var zeros [2]int // at even and at odd offsets
	for i, b := range raw {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch enough := len(raw) / 16; { // so that a stray zero in UTF-8 does not count
	case zeros[1] > max(zeros[0], enough):
		return binary.LittleEndian
	case zeros[0] > max(zeros[1], enough):
		return binary.BigEndian
	default:
		return nil
	}
}

// utf16Reader turns UTF-16 into UTF-8. It refuses damaged text, which x/text's decoder would silently repair.
type utf16Reader struct {
	in      *bufio.Reader
	order   binary.ByteOrder
	decoded bytes.Buffer
	err     error
}

func (r *utf16Reader) Read(p []byte) (int, error) {
	for r.err == nil && r.decoded.Len() < len(p) {
		r.err = r.decodeRune()
	}
	if r.decoded.Len() == 0 {
		return 0, r.err
	}
	return r.decoded.Read(p)
}

func (r *utf16Reader) decodeRune() error {
	char, err := r.readUnit()
	if err != nil {
		return err
	}
	if utf16.IsSurrogate(char) {
		second, err := r.readUnit()
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if char = utf16.DecodeRune(char, second); char == utf8.RuneError {
			return errors.New("the UTF-16 text holds half of a character: save the file as UTF-8")
		}
	}
	r.decoded.WriteRune(char)
	return nil
}

func (r *utf16Reader) readUnit() (rune, error) {
	unit, err := r.in.Peek(2)
	if len(unit) == 1 && errors.Is(err, io.EOF) {
		return 0, errors.New("the UTF-16 text has an odd number of bytes: the file is cut short or mixes encodings")
	} else if err != nil {
		return 0, err
	}
	char := rune(r.order.Uint16(unit))
	_, err = r.in.Discard(len(unit))
	return char, err
}
