package demo

import (
	"fmt"
	"io"
	"strings"
)

const lineWidth = 80

// narrator writes the story for a terminal, in plain ASCII.
type narrator struct {
	out   io.Writer
	steps int
	// failure is the first error of writing.
	failure error
}

func (n *narrator) print(text string) {
	if n.failure == nil {
		_, n.failure = io.WriteString(n.out, text)
	}
}

func (n *narrator) heading(format string, args ...any) {
	title := fmt.Sprintf(format, args...)
	n.print("\n" + title + "\n" + strings.Repeat("=", len(title)) + "\n")
	n.steps = 0
}

// say writes a paragraph.
func (n *narrator) say(format string, args ...any) {
	n.print("\n" + wrap("", fmt.Sprintf(format, args...)))
}

// step writes the next numbered paragraph.
func (n *narrator) step(format string, args ...any) {
	n.steps++
	n.print("\n" + wrap(fmt.Sprintf("%2d. ", n.steps), fmt.Sprintf(format, args...)))
}

// wrap breaks text into lines that hang from a label.
func wrap(label, text string) string {
	var lines strings.Builder
	line := label
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
		case len(line)+1+len(word) > lineWidth:
			lines.WriteString(line + "\n")
			line = strings.Repeat(" ", len(label))
		default:
			line += " "
		}
		line += word
	}
	return lines.String() + line + "\n"
}

// short abbreviates a hash.
func short(hash string) string { return fmt.Sprintf("%.12s", hash) }
