package kit

import (
	"io"
	"strings"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

// Escaping returns a context through which the SDK's own commands print text from the chain as ours do.
func Escaping(conn client.Context) client.Context {
	return conn.WithOutput(printableWriter{conn.Output}).WithCodec(escapingCodec{codec.NewProtoCodec(conn.InterfaceRegistry)})
}

// escapingCodec writes JSON that the SDK can always turn into YAML: see [display.PrintableJSON].
type escapingCodec struct{ *codec.ProtoCodec }

func (c escapingCodec) MarshalJSON(message proto.Message) ([]byte, error) { //nolint:govet // the SDK's interface has this signature
	encoded, err := c.ProtoCodec.MarshalJSON(message)
	return display.PrintableJSON(encoded), err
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
		escaped[i] = display.Printable(line)
	}
	return strings.Join(escaped, "\n")
}
