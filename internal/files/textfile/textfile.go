// Package textfile reads text files in the encodings and line endings that editors and shells produce, and
// returns plain UTF-8.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// Read returns the text of a file, as [Decode] gives it. Errors name the file.
func Read(path string) (string, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	text, err := Decode(raw)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// Decode takes UTF-8, or UTF-16 in either byte order, with or without a
// byte-order mark. It returns UTF-8 with no mark, in which lines end in "\n".
//
// A legacy code page is an error, since the bytes do not say which one it is.
func Decode(raw []byte) (string, error) {
	text := string(raw)
	if order := utf16Order(raw); order != nil {
		var err error
		if text, err = decodeUTF16(raw, order); err != nil {
			return "", err
		}
	}
	// A strings.Replacer would be many times slower on a long file.
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	// Files that were joined end to end have a mark where each one began.
	text = strings.ReplaceAll(text, byteOrderMark, "")
	number := 0
	for line := range strings.Lines(text) {
		number++
		if !utf8.ValidString(line) || strings.Contains(line, "\x00") {
			return "", fmt.Errorf("line %d is not UTF-8 or UTF-16 text: save the file as UTF-8", number)
		}
	}
	return text, nil
}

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

// decodeUTF16 refuses damaged text, which x/text's decoder would silently repair.
func decodeUTF16(raw []byte, order binary.ByteOrder) (string, error) {
	if len(raw)%2 != 0 {
		return "", errors.New("the UTF-16 text has an odd number of bytes: the file is cut short or mixes encodings")
	}
	units := make([]uint16, len(raw)/2)
	for i := range units {
		units[i] = order.Uint16(raw[2*i:])
	}
	runes := utf16.Decode(units)
	if !slices.Equal(utf16.Encode(runes), units) {
		return "", errors.New("the UTF-16 text holds half of a character: save the file as UTF-8")
	}
	return string(runes), nil
}
