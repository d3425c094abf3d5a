package rpc

import (
	"errors"
	"slices"
	"strings"
)

// Nodes do not agree on codes for why they refuse a transaction, so these functions match the
// error's text. Each list has Dogecoin Core's phrases, then Bitcoin Core's, then btcd's. At most
// one of the functions is true for an error.

// IsAlreadyKnown reports whether a broadcast failed because the node has the
// transaction in its mempool or its best chain.
func IsAlreadyKnown(err error) bool {
	return HasCode(err, CodeAlreadyInChain) || messageContains(err,
		"txn-already-in-mempool", "txn-already-known",
		"txn-same-nonwitness-data-in-mempool",
		btcdInMempool)
}

// IsMissingInputs reports whether a broadcast failed because an input is unknown
// or spent in a block. The spender may be this very transaction: a node forgets
// a confirmed one once all its outputs are spent.
func IsMissingInputs(err error) bool {
	return messageContains(err,
		"Missing inputs", "bad-txns-inputs-spent",
		"bad-txns-inputs-missingorspent", "missing-inputs",
		"references outputs of unknown or fully-spent transaction")
}

// IsConflict reports whether a broadcast failed because a transaction in the
// mempool spends one of its inputs, and no higher fee would replace that one.
func IsConflict(err error) bool {
	return messageContains(err,
		"txn-mempool-conflict", "bad-txns-spends-conflicting-tx", "too many potential replacements", "replacement-adds-unconfirmed",
		"bip125-replacement-disallowed",
		"output already spent in mempool", "replacement transaction evicts more", "replacement transaction spends")
}

// IsFeeTooLow reports whether a broadcast failed because its fee is too low to
// enter the mempool, or to replace the transaction that spends its inputs there.
func IsFeeTooLow(err error) bool {
	return messageContains(err,
		"insufficient fee", "insufficient priority", "mempool min fee not met", "mempool full", "rate limited free transaction",
		"min relay fee not met",
		"insufficient absolute fee", "under the required amount", "due to low fees")
}

// IsChainTooLong reports whether a broadcast failed because the mempool holds too
// many of the transaction's ancestors, or of their descendants. btcd has no such limit.
func IsChainTooLong(err error) bool {
	return messageContains(err, "too-long-mempool-chain", "too-large-cluster")
}

// IsNonstandardOutput reports whether a broadcast failed because the node does not
// relay one of the output scripts, such as a memo above its datacarriersize.
func IsNonstandardOutput(err error) bool {
	return messageContains(err, "scriptpubkey", "datacarrier", "non-standard script form")
}

// IsNotFound reports whether the node has no such block, height or transaction.
func IsNotFound(err error) bool {
	return HasCode(err, CodeNotFound) || errors.Is(err, ErrTransactionNotFound) ||
		HasCode(err, CodeInvalidParameter) && messageContains(err, "Block height out of range", btcdPastTip)
}

// These are btcd's errors in cases where Core succeeds, or gives another code.
const (
	btcdInMempool     = "already have transaction"
	btcdPastTip       = "Block number out of range"
	btcdOffBestChain  = "is not in the main chain"
	btcdUnimplemented = "Command unimplemented"
	btcdNoWallet      = "does not implement wallet commands"
)

// withCoreCode gives btcd's errors the codes that Core has for them.
func (e *Error) withCoreCode() *Error {
	switch {
	case e.Code == CodeMisc && messageContains(e, btcdPastTip):
		return &Error{Code: CodeInvalidParameter, Message: e.Message}
	case e.Code == CodeMisc && messageContains(e, btcdUnimplemented, btcdNoWallet):
		return &Error{Code: CodeMethodNotFound, Message: e.Message}
	}
	return e
}

// messageContains reports whether err comes from the node, and contains one of the phrases.
func messageContains(err error, phrases ...string) bool {
	reported, ok := errors.AsType[*Error](err)
	return ok && slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(reported.Message, phrase) })
}
