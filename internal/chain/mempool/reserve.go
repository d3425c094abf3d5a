package mempool

import (
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

// CometBFT evicts nothing between two blocks, and refuses everyone once it is full. We therefore divide its
// mempool into equal parts. The first openParts accept any price. The others are the reserve, in which each
// part asks twice the price of the one before.
//
// To raise the price of entry above someone's bid, a flood must fill a part at more than half that bid, with
// transactions that then pay that price in the next block.
const (
	parts     = 25
	openParts = 9
	// firstPartGas sets the price of the reserve's first part, which is a fee of 1 for this much gas.
	firstPartGas = 1024

	// ReserveMinGas is the least gas that a transaction in the reserve must pay for, or small ones would
	// fill a part cheaply.
	ReserveMinGas = 500_000
)

// ReserveMaxGas is the most gas that a transaction in the reserve may ask for. A larger one could be
// skipped, and so never pay, in blocks that are nearly empty.
func ReserveMaxGas(blockGas uint64) uint64 { return blockGas / 3 * 2 }

// Limits are the size of CometBFT's mempool. Both must be positive.
type Limits struct {
	Txs   int
	Bytes int64
}

// open returns the room that a transaction of any price may take.
func (l Limits) open() Limits {
	return Limits{Txs: l.Txs * openParts / parts, Bytes: l.Bytes / parts * openParts}
}

// entryPrice returns the price that a transaction must pay if it brings the pool to this size, and whether that
// size reaches into the reserve.
func (l Limits) entryPrice(txs int, bytes int64) (_ price, reserved bool) {
	part := min(max((int64(txs)*parts-1)/int64(l.Txs), (bytes*parts-1)/l.Bytes), parts-1)
	if part < openParts {
		return price{gas: 1}, false
	}
	return price{fee: 1 << (part - openParts), gas: firstPartGas}, true
}

// checkEntry refuses a transaction that may not enter the reserve, whose price is now least. first says that
// its signers have no other transaction waiting.
func checkEntry(tx *Tx, first bool, least price, blockGas uint64) error {
	switch {
	case !first:
		return sdkerrors.ErrMempoolIsFull.Wrap("until there is room, a signer may have only one transaction waiting")
	case tx.mayNotPay:
		return sdkerrors.ErrMempoolIsFull.Wrapf(
			"until there is room, a transaction may use neither authz nor a timeout timestamp, and must leave %d gas for its messages", spareGas)
	case tx.expiresSoon:
		return sdkerrors.ErrTxTimeoutHeight.Wrap("until the mempool has room, a transaction must be valid for two more blocks")
	case tx.price.gas > ReserveMaxGas(blockGas):
		return sdkerrors.ErrMempoolIsFull.Wrapf("until there is room, a transaction may ask for at most %d gas", ReserveMaxGas(blockGas))
	case price{fee: tx.price.fee, gas: max(tx.price.gas, ReserveMinGas)}.compare(least) < 0:
		return sdkerrors.ErrMempoolIsFull.Wrapf("until there is room, a transaction must pay a gas price of %s on at least %d gas", least.decimal(), ReserveMinGas)
	}
	return nil
}
