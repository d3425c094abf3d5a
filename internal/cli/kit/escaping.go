package kit

import (
	"io"
	"strings"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/grpc/encoding"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

// Escaping returns a context through which the SDK's own commands print users' text as ours do.
func Escaping(conn client.Context) client.Context {
	return conn.WithOutput(Printable(conn.Output)).WithCodec(escapingCodec{conn.Codec}).WithTxConfig(escapingTxConfig{conn.TxConfig})
}

// escapingCodec writes JSON that the SDK can always turn into YAML: see [display.PrintableJSON].
type escapingCodec struct{ codec.Codec }

func (c escapingCodec) MarshalJSON(message proto.Message) ([]byte, error) { //nolint:govet // the SDK's interface has this signature
	encoded, err := c.Codec.MarshalJSON(message)
	return display.PrintableJSON(encoded), err
}

// GRPCCodec is how a client context finds the codec of its queries.
func (c escapingCodec) GRPCCodec() encoding.Codec {
	return codec.NewProtoCodec(c.InterfaceRegistry()).GRPCCodec()
}

// escapingTxConfig does the same for transactions, which the SDK also writes to files and to standard error.
type escapingTxConfig struct{ client.TxConfig }

func (c escapingTxConfig) TxJSONEncoder() sdk.TxEncoder {
	return func(tx sdk.Tx) ([]byte, error) {
		encoded, err := c.TxConfig.TxJSONEncoder()(tx)
		return display.PrintableJSON(encoded), err
	}
}

// Printable returns a writer that escapes as [display.Printable] does, but keeps line breaks and tabs. It takes
// whole documents, whose encoders have already dealt with those inside values. JSON keeps its value.
func Printable(w io.Writer) io.Writer { return printableWriter{w} }

type printableWriter struct{ io.Writer }

func (w printableWriter) Write(document []byte) (int, error) {
	var out strings.Builder
	for rest := string(document); rest != ""; {
		end := strings.IndexAny(rest, "\n\t")
		if end < 0 {
			out.WriteString(display.Printable(rest))
			break
		}
		out.WriteString(display.Printable(rest[:end]) + rest[end:end+1])
		rest = rest[end+1:]
	}
	_, err := io.WriteString(w.Writer, out.String())
	return len(document), err
}

func joinPrintable(lines []string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = display.Printable(line)
	}
	return strings.Join(escaped, "\n")
}
