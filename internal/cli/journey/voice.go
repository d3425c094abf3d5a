package journey

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"

	"github.com/cosmos/cosmos-sdk/client/flags"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
)

// voice speaks to a person, to a program, or to both.
type voice struct{ kit.Call }

// isJSON reports whether standard output takes events. It takes the transaction alone under
// --generate-only.
func (v voice) isJSON() bool {
	return v.Conn.OutputFormat == flags.OutputFormatJSON && !v.Conn.GenerateOnly
}

func (v voice) isText() bool { return !v.isJSON() && !v.Conn.GenerateOnly }

// tell writes prose: to standard output, unless a program reads that.
func (v voice) tell(lines ...string) {
	for _, line := range lines {
		if v.isText() {
			v.Cmd.Println(display.Printable(line))
		} else {
			v.Note("%s", line)
		}
	}
}

// say tells the lines, and under --output json prints the fields of value, as one line that names
// the event.
func (v voice) say(event string, value any, lines ...string) error {
	v.tell(lines...)
	if !v.isJSON() {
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
	return v.Print(fields)
}

func (v voice) warn(warnings ...string) (err error) {
	for _, warning := range warnings {
		v.Warn(warning)
		err = errors.Join(err, v.say("warning", map[string]string{"message": warning}))
	}
	return err
}

// sayError gives a program the error that a person gets on standard error, and returns it.
func (v voice) sayError(err error) error {
	if err == nil || errors.Is(err, kit.ErrPreviewed) {
		return err
	}
	return errors.Join(err, v.say("error", map[string]any{"message": v.Explain(err), "exit_status": kit.ExitStatus(err)}))
}

var plainWord = regexp.MustCompile(`^\w[\w.-]*$`)

// accountWord names an account in a command that the user may paste: by its key, if a shell would
// read that name as it is.
func accountWord(key, address string) string {
	if plainWord.MatchString(key) {
		return key
	}
	return address
}

func indent(lines []string) []string {
	indented := make([]string, len(lines))
	for i, line := range lines {
		indented[i] = "  " + line
	}
	return indented
}

// vet warns of all that is unsafe about a peg.
func (v voice) vet(ctx context.Context, m guide.Market) (guide.CheckpointCheck, error) {
	check := v.OptionalSource().Check(ctx, m.Relay)
	return check, v.warn(append(check.Warnings(m.Relay.Id), m.Warnings()...)...)
}

// watch returns a function that looks for payments, and warns whenever the source node starts to fail.
func (v voice) watch(ctx context.Context, lookout *guide.Lookout) func() []guide.Sighting {
	failing := false
	return func() []guide.Sighting {
		seen, err := lookout.Look(ctx)
		if err != nil && !failing {
			v.Warn(fmt.Sprintf("Your source node is slow or away (%s), so a payment may show only once it is reported.", v.Explain(err)))
		}
		failing = err != nil
		return seen
	}
}
