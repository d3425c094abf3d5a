package journey

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
)

// output prints text for a person and, under --output json, one JSON event per line for a program.
type output struct{ kit.Call }

// isJSON reports whether events go to standard output. Under --generate-only, nothing but the
// transaction does.
func (o output) isJSON() bool {
	return o.Conn.OutputFormat == flags.OutputFormatJSON && !o.Conn.GenerateOnly
}

func (o output) isText() bool { return !o.isJSON() && !o.Conn.GenerateOnly }

// printText prints text to standard output, or to standard error if a program is reading standard output.
func (o output) printText(lines ...string) {
	for _, line := range lines {
		if o.isText() {
			o.Cmd.Println(display.Printable(line))
		} else {
			o.Note("%s", line)
		}
	}
}

// emit prints the lines. Under --output json it also prints the fields of value, and the name of the
// event, as one line of JSON.
func (o output) emit(event string, value any, lines ...string) error {
	o.printText(lines...)
	if !o.isJSON() {
		return nil
	}
	var fields map[string]any
	encoded, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(encoded, &fields)
	}
	if err != nil {
		return err
	}
	fields["event"] = event
	return o.Print(fields)
}

func (o output) warn(warnings ...string) (err error) {
	for _, warning := range warnings {
		o.Warn(warning)
		err = errors.Join(err, o.emit("warning", map[string]string{"message": warning}))
	}
	return err
}

// emitError prints an error as an event too, for a program that does not read standard error, and returns it.
func (o output) emitError(err error) error {
	if err == nil || errors.Is(err, txcmd.ErrPreviewed) {
		return err
	}
	return errors.Join(err, o.emit("error", map[string]any{"message": o.Explain(err), "exit_status": kit.ExitStatus(err)}))
}

func indent(lines []string) []string {
	indented := make([]string, len(lines))
	for i, line := range lines {
		indented[i] = "  " + line
	}
	return indented
}

// capitalize starts an ASCII text with a capital.
func capitalize(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
