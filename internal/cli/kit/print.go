package kit

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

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
		escaped[i] = display.Printable(line)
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

// printProto prints a message as the SDK does, except that no text in the message can make it fail.
func (c Call) printProto(message proto.Message) error {
	encoded, err := c.Conn.Codec.MarshalJSON(message)
	if err != nil {
		return err
	}
	return c.Conn.PrintRaw(display.PrintableJSON(encoded))
}

// Note writes a line to standard error, where it does not disturb the result.
func (c Call) Note(format string, args ...any) {
	c.Cmd.PrintErrln(display.Printable(fmt.Sprintf(format, args...)))
}

// Field returns an indented line with a label, aligned with others of its kind.
func Field(label, format string, args ...any) string {
	return fmt.Sprintf("  %-12s %s", label+":", fmt.Sprintf(format, args...))
}

// Explain returns an error as the user will read it.
func (c Call) Explain(err error) string { return explain(err, c.Conn.NodeURI) }

// explain returns one line that says what went wrong.
func explain(err error, nodeURI string) string {
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" && isAbout(err, nodeURI) {
		err = fmt.Errorf("cannot reach the chain at %s (%w): start `wowd devnet`, or name a node with --node", nodeURI, failed.Err)
	}
	return display.Error(err)
}

// isAbout reports whether a failed request was for the node at that address.
func isAbout(err error, nodeURI string) bool {
	request, ok := errors.AsType[*url.Error](err)
	node, parseErr := url.Parse(nodeURI)
	return ok && parseErr == nil && strings.Contains(request.URL, node.Host)
}
