package journey

import (
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
	"rsc.io/qr"
)

// quietZone is the light margin, in modules, that the standard asks for.
const quietZone = 4

// printQR draws text as a QR code, two rows to a line. The ink is the light modules, so a terminal
// is told its colours, in case they are the other way round.
func printQR(w io.Writer, text string) error {
	code, err := qr.Encode(text, qr.L)
	if err != nil {
		return err
	}
	format := "  %s\n"
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("NO_COLOR") == "" {
		format = "  \x1b[97;40m%s\x1b[0m\n"
	}
	cells := map[[2]bool]rune{{false, false}: '█', {false, true}: '▀', {true, false}: '▄', {true, true}: ' '}
	for y := -quietZone; y < code.Size+quietZone; y += 2 {
		var line strings.Builder
		for x := -quietZone; x < code.Size+quietZone; x++ {
			line.WriteRune(cells[[2]bool{code.Black(x, y), code.Black(x, y+1)}])
		}
		if _, err := fmt.Fprintf(w, format, line.String()); err != nil {
			return err
		}
	}
	return nil
}
