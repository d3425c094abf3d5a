package guide

import (
	"fmt"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/client/display"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Payment is a payment that the source node has. The host knows nothing of it until it is reported.
type Payment struct {
	Txid   string `json:"txid"`
	Amount Amount `json:"amount"`
	// Height and Confirmations are zero in the mempool.
	Height        uint32 `json:"height"`
	Confirmations uint32 `json:"confirmations"`
	// Uncounted is the part of a payment to a head that is in outputs too small to count.
	Uncounted Amount `json:"uncounted,omitzero"`
	// outputs holds the values that make up a payment to a head.
	outputs []int64
	// withdrawal is the id of the withdrawal that it pays, if any.
	withdrawal string
}

// Describe says what a payment waits for. It changes only when there is something new to wait for.
func (s Payment) Describe(relay relaytypes.RelayStatus) string {
	switch {
	case s.Height == 0:
		return "is waiting for a block"
	case s.Height <= relay.Tip.Height:
		return "is relayed, and waits for a Reporter"
	case relay.SubmissionTip != nil && s.Height <= relay.SubmissionTip.Height:
		return "is submitted, and waits out the relay's challenge window"
	case s.Confirmations > relay.Params.Confirmations:
		return "is confirmed, and waits for a Relayer"
	}
	return fmt.Sprintf("has %d of %s", s.Confirmations, display.Count(relay.Params.Confirmations+1, "confirmation"))
}

// NewPayment returns a payment that is in no block yet, given the values of its outputs.
func NewPayment(tx *wire.MsgTx, outputs ...int64) Payment {
	sum := math.ZeroInt()
	for _, value := range outputs {
		sum = sum.AddRaw(value)
	}
	return Payment{Txid: tx.TxHash().String(), Amount: Amount{sum}, Uncounted: Amount{math.ZeroInt()}, outputs: outputs}
}
