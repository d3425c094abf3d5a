package reporter

import (
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// One transaction of reports leaves most of a block to others, and fits CometBFT's default mempool.
	gasPerTransaction   = chainspec.BlockGasLimit / 4
	bytesPerTransaction = 512 << 10
	// transactionsPerQueue is how many transactions' worth of reports each queue of a round takes.
	transactionsPerQueue = 8
)

// These prices are on the high side. They only size a transaction, whose gas is then simulated.
const (
	gasPerReport     = 60_000
	gasPerByte       = 12
	gasPerOutput     = 2_000
	gasPerRecord     = 20_000
	gasPerSettlement = 100_000
	gasPerCrossing   = 400_000
)

// usage is the gas and the bytes that reports take up in a host block.
type usage struct{ gas, bytes int }

func (l usage) plus(other usage) usage { return usage{l.gas + other.gas, l.bytes + other.bytes} }

func (l usage) fits(transactions int) bool {
	return l.gas <= transactions*gasPerTransaction && l.bytes <= transactions*bytesPerTransaction
}

// estimateUsage returns the most that a report is likely to take.
func estimateUsage(msg *bridgetypes.MsgReport, tx *wire.MsgTx, found watchlist.Finding) usage {
	crossings := 0
	for bridge := range paymentsByBridge(found) {
		if bridge.Crossing == nil || bridge.TakesLaterPayments() && !found.Memo.IsOperators() {
			crossings++
		}
	}
	return usage{
		bytes: msg.Size(),
		gas: gasPerReport + gasPerByte*msg.Size() + gasPerOutput*len(tx.TxOut) + gasPerRecord*(len(tx.TxIn)+len(found.Paid)) +
			gasPerSettlement*len(found.Memo.Settlements) + gasPerCrossing*crossings,
	}
}
