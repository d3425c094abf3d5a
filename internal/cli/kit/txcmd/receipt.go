package txcmd

import (
	"encoding/json"
	"strings"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// receipt is the JSON form of one transaction.
type receipt struct {
	TxHash   string          `json:"txhash"`
	Height   int64           `json:"height,string"`
	GasUsed  int64           `json:"gas_used,string"`
	Response json.RawMessage `json:"response"`
	// Events are those of our modules, each with its "@type".
	Events []json.RawMessage `json:"events"`
}

// outcome is the JSON form of a command: its last transaction, and any before it.
type outcome struct {
	receipt
	Earlier []receipt `json:"earlier,omitempty"`
	Summary []string  `json:"summary"`
}

// Finish prints what the command did: the lines, and each transaction that it sent.
func (b *broadcaster) Finish(lines ...string) error {
	out := outcome{Summary: lines}
	var receipts []receipt
	for _, result := range b.results {
		r, err := b.receiptOf(result)
		if err != nil {
			return err
		}
		receipts = append(receipts, r)
		lines = append(lines, kit.Field("Transaction", "%s, in block %d", result.Hash, result.Height))
	}
	if last := len(receipts) - 1; last >= 0 {
		out.receipt, out.Earlier = receipts[last], receipts[:last]
	}
	return b.call.Print(out, lines...)
}

func (b *broadcaster) receiptOf(result host.Result) (r receipt, err error) {
	r = receipt{TxHash: result.Hash, Height: result.Height, GasUsed: result.GasUsed, Events: []json.RawMessage{}}
	if r.Response, err = b.call.Conn.Codec.MarshalJSON(result.Responses[0]); err != nil {
		return r, err
	}
	for _, event := range result.Events {
		if !strings.HasPrefix(event.Type, "wowbridge.") {
			continue
		}
		// The attributes of a typed event are JSON already.
		fields := map[string]any{"@type": "/" + event.Type}
		for _, attribute := range event.Attributes {
			if attribute.Key != "msg_index" {
				fields[attribute.Key] = json.RawMessage(attribute.Value)
			}
		}
		encoded, err := json.Marshal(fields)
		if err != nil {
			return r, err
		}
		r.Events = append(r.Events, encoded)
	}
	return r, nil
}
