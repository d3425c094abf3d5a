package mempool

import (
	"strconv"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	cmttypes "github.com/cometbft/cometbft/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// A simulation returns these events if there is a backlog. Each says that a transaction that asks for more than
// above_gas must offer more than gas_price.
const (
	backlogEvent = "backlog"
	aboveGasKey  = "above_gas"
	priceKey     = "gas_price"
)

// Backlog returns the gas prices that a transaction of this size must outbid to enter the pool and the next
// block, with one event for each doubling of its gas. An amount of gas at which any price will do has no event.
func (p *Pool) Backlog(block Block, raw cmttypes.Tx) (events sdk.Events) {
	p.mu.Lock()
	entry, reserved := p.limits.entryPrice(len(p.txs)+1, p.bytes+int64(len(raw)))
	sure, _ := rank(p.txs)
	p.mu.Unlock()

	const largest = 1 << 32 // for a block without a limit
	for above, gas := uint64(0), uint64(ReserveMinGas); above < min(block.Gas, largest); above, gas = gas, 2*gas {
		toBeat, full := lastToFit(sure, block, raw, min(gas, block.Gas))
		if !full && !reserved {
			continue
		}
		if !full || toBeat.compare(entry) < 0 {
			toBeat = entry
		}
		events = append(events, sdk.NewEvent(backlogEvent,
			sdk.NewAttribute(aboveGasKey, strconv.FormatUint(above, 10)), sdk.NewAttribute(priceKey, toBeat.decimal().String())))
	}
	return events
}

// lastToFit fills a block with the ranked transactions. It returns the price of the first one that leaves no
// room for the new transaction, if there is such a one.
func lastToFit(ranked []*Tx, block Block, raw cmttypes.Tx, gas uint64) (_ price, full bool) {
	left, size := block.room(), sizeInBlock(raw)
	for _, tx := range ranked {
		if left.take(tx.size, tx.price.gas) && (left.Bytes < size || left.Gas < gas) {
			return tx.price, true
		}
	}
	return price{}, false
}

// PriceToBeat reads from a simulation's events the gas price that a transaction with this much gas must outbid.
func PriceToBeat(events []abci.Event, gas uint64) (toBeat math.LegacyDec, backlog bool) {
	for _, event := range events {
		if event.Type != backlogEvent || len(event.Attributes) < 2 {
			continue
		}
		above, gasErr := strconv.ParseUint(event.Attributes[0].Value, 10, 64)
		price, priceErr := math.LegacyNewDecFromStr(event.Attributes[1].Value)
		if gasErr == nil && priceErr == nil && gas > above {
			toBeat, backlog = price, true
		}
	}
	return toBeat, backlog
}
