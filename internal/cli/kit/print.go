package kit

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/url"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/gogoproto/proto"
)

// Printable escapes, as JSON would, every character that a terminal would act on instead of
// showing: controls, line breaks and changes of direction.
func Printable(text string) string { return escape(text, unicode.IsGraphic) }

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

// printableWriter makes each line Printable. It takes whole documents, whose encoders have already
// dealt with the line breaks inside values.
type printableWriter struct{ io.Writer }

func (w printableWriter) Write(document []byte) (int, error) {
	_, err := io.WriteString(w.Writer, joinPrintable(strings.Split(string(document), "\n")))
	return len(document), err
}

func joinPrintable(lines []string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = Printable(line)
	}
	return strings.Join(escaped, "\n")
}

// Print writes the lines, or under --output json the value.
func (c Call) Print(value any, lines ...string) error {
	if c.Conn.OutputFormat != flags.OutputFormatJSON {
		return c.Conn.PrintString(joinPrintable(lines) + "\n")
	}
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return c.Conn.PrintRaw(encoded)
}

// printProto is the SDK's, except that no text in the message can make it fail. The step from JSON
// to YAML refuses some raw controls, and the escapes of characters beyond 16 bits.
func (c Call) printProto(message proto.Message) error {
	encoded, err := c.Conn.Codec.MarshalJSON(message)
	if err != nil {
		return err
	}
	return c.Conn.PrintRaw([]byte(escape(string(encoded), func(r rune) bool { return unicode.IsGraphic(r) || r > math.MaxUint16 })))
}

// Note writes a line to standard error, where it does not disturb the result.
func (c Call) Note(format string, args ...any) {
	c.Cmd.PrintErrln(Printable(fmt.Sprintf(format, args...)))
}

// Field returns an indented line with a label, aligned with others of its kind.
func Field(label, format string, args ...any) string {
	return fmt.Sprintf("  %-12s %s", label+":", fmt.Sprintf(format, args...))
}

// When shows a time to the second, in UTC.
func When(t time.Time) string { return t.UTC().Format(time.DateTime) + " UTC" }

// Count returns "1 block" or "2 blocks".
func Count[N int | uint32](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// wrapping is what gRPC and the SDK put around the reason that a module gives.
var wrapping = regexp.MustCompile(`rpc error: code = \w+ desc = |failed to execute message; message index: \d+: ` +
	`|codespace \w+ code \d+: | \[\S+\.go:\d+\]| with gas used: '\d+'|: (unknown request|invalid request|key not found)$`)

// Explain returns an error as the user will read it.
func (c Call) Explain(err error) string { return explain(err, c.Conn.NodeURI) }

// explain returns one line that says what went wrong.
func explain(err error, nodeURI string) string {
	reason := wrapping.ReplaceAllString(err.Error(), "")
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" && isAbout(err, nodeURI) {
		reason = fmt.Sprintf("cannot reach the chain at %s (%v): start `wowd devnet`, or name a node with --node", nodeURI, failed.Err)
	}
	return Printable(strings.ReplaceAll(reason, "\n", "; "))
}

// isAbout reports whether a failed request was for the node at that address.
func isAbout(err error, nodeURI string) bool {
	request, ok := errors.AsType[*url.Error](err)
	node, parseErr := url.Parse(nodeURI)
	return ok && parseErr == nil && strings.Contains(request.URL, node.Host)
}
