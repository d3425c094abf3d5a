package kit

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

// Print writes the lines or, under --output json, the value.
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

// Ask puts a question on standard error, and reports whether the answer was yes. A failed read is no consent.
func (c Call) Ask(question string) bool {
	c.Cmd.PrintErr(display.Printable(question + " [y/N] "))
	// The keyring reads its passphrase through the same buffer.
	answer, _ := bufio.NewReader(c.Conn.Input).ReadString('\n')
	answer = strings.ToLower(strings.TrimSpace(answer))
	return answer == "y" || answer == "yes"
}

// Warn writes warnings to standard error.
func (c Call) Warn(warnings ...string) {
	for _, warning := range warnings {
		c.Note("Warning: %s", warning)
	}
}

// Field returns an indented line with a label, aligned with the other fields.
func Field(label, format string, args ...any) string {
	return fmt.Sprintf("  %-12s %s", label+":", fmt.Sprintf(format, args...))
}
