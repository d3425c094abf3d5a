package display

import (
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Printable escapes, as JSON would, every character that a terminal would act on instead of
// showing: controls, line breaks and changes of direction.
func Printable(text string) string { return escape(text, unicode.IsGraphic) }

// PrintableJSON escapes the same characters in a JSON document, except those beyond 16 bits. The SDK
// turns JSON into YAML to print it, and that step refuses both raw controls and surrogate pairs.
func PrintableJSON(document []byte) []byte {
	return []byte(escape(string(document), func(r rune) bool { return unicode.IsGraphic(r) || r > math.MaxUint16 }))
}

func escape(text string, keep func(rune) bool) string {
	var out strings.Builder
	for _, r := range text {
		if keep(r) {
			out.WriteRune(r)
			continue
		}
		for _, unit := range utf16.Encode([]rune{r}) {
			fmt.Fprintf(&out, `\u%04x`, unit)
		}
	}
	return out.String()
}
