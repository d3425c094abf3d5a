package proof

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

const (
	barWidth = 30
	// A terminal has its line redrawn for each percent. A log gets a line for each tenth.
	terminalSteps, logSteps = 100, 10
)

// A progressBar shows how much is done and the time left.
type progressBar struct {
	out      io.Writer
	terminal bool
	now      func() time.Time
	started  time.Time
	step     int // the last one shown
}

func newProgressBar(out io.Writer, now func() time.Time) *progressBar {
	file, isFile := out.(*os.File)
	b := &progressBar{out: out, terminal: isFile && term.IsTerminal(int(file.Fd())), now: now, started: now(), step: -1}
	b.show(0)
	return b
}

// show takes the part that is done, from 0 to 1.
func (b *progressBar) show(done float64) {
	steps, layout := logSteps, "%s\n"
	if b.terminal {
		steps, layout = terminalSteps, "\r%-68s"
	}
	step := int(done * float64(steps))
	if step <= b.step {
		return
	}
	b.step = step

	filled := int(done * barWidth)
	line := fmt.Sprintf("proving [%s%s] %3d%%", strings.Repeat("#", filled), strings.Repeat(".", barWidth-filled), int(done*100))
	switch spent := b.now().Sub(b.started); {
	case done >= 1:
		line += fmt.Sprintf("  took %s", spent.Round(time.Second))
	case done > 0:
		line += fmt.Sprintf("  %s left", time.Duration(float64(spent)*(1-done)/done).Round(time.Second))
	}
	fmt.Fprintf(b.out, layout, line)
}

func (b *progressBar) close() {
	if b.terminal {
		fmt.Fprintln(b.out)
	}
}
