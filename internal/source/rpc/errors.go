package rpc

import (
	"errors"
	"fmt"
)

// Code is the number by which a node classifies an error.
type Code int

// These are the codes that Dogecoin Core gives for the methods of this package. Other nodes give
// other codes for a refused transaction, so test for those with IsMissingInputs, IsConflict and the
// like.
const (
	CodeMisc              Code = -1 // such as a wrong number or type of arguments
	CodeType              Code = -3 // such as a bad amount
	CodeWallet            Code = -4
	CodeNotFound          Code = -5 // an unknown block or transaction, or a bad address
	CodeInsufficientFunds Code = -6
	CodeInvalidParameter  Code = -8  // such as a height out of range
	CodeWalletNotLoaded   Code = -18 // Bitcoin Core alone
	CodeDecode            Code = -22
	CodeMissingInputs     Code = -25 // also a confirmed transaction whose outputs are all spent
	CodeRejected          Code = -26
	CodeAlreadyInChain    Code = -27
	CodeWarmingUp         Code = -28
	CodeInvalidRequest    Code = -32600
	CodeMethodNotFound    Code = -32601
	CodeInternal          Code = -32603
	CodeParse             Code = -32700
)

// Error is an error that the node itself reported.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

// Error implements error.
func (e *Error) Error() string {
	return fmt.Sprintf("the node says %.300q (code %d)", e.Message, e.Code)
}

// HasCode reports whether err is, or wraps, an *Error with the given code.
func HasCode(err error, code Code) bool {
	reported, ok := errors.AsType[*Error](err)
	return ok && reported.Code == code
}

var (
	// ErrUnreachable means that no answer came. The node may still have acted
	// on the request.
	ErrUnreachable = errors.New("cannot reach the node")
	// ErrUnauthorized means that the node refused the credentials.
	ErrUnauthorized = errors.New("the node refused the credentials")
	// ErrBusy means that the node's work queue stayed full through every retry.
	ErrBusy = errors.New("the node's work queue is full")
	// ErrBadReply means that the answer was malformed or not what was asked for.
	ErrBadReply = errors.New("bad reply from the node")
	// ErrWrongNetwork means that the node follows another network.
	ErrWrongNetwork = errors.New("the node is on the wrong network")
	// ErrPruned means that the node discards old blocks.
	ErrPruned = errors.New("the node is pruned")
	// ErrMissingBlocks means that the node has only the headers of some blocks.
	ErrMissingBlocks = errors.New("the node lacks old blocks")
	// ErrSyncing means that the node's best chain may be behind the network's.
	ErrSyncing = errors.New("the node is still syncing")
	// ErrNoWallet means that a wallet call went to a node that has none.
	ErrNoWallet = errors.New("the node has no wallet")
	// ErrReorganised means that the best chain kept changing during a read.
	ErrReorganised = errors.New("the node's best chain kept changing")
	// ErrUnconfirmed means that a transaction is in the mempool, not in a block.
	ErrUnconfirmed = errors.New("the transaction is not yet in a block")
	// ErrTransactionNotFound means that a search for a transaction found nothing.
	ErrTransactionNotFound = errors.New("transaction not found")

	errReplyTooLarge = fmt.Errorf("%w: too large", ErrBadReply)
)
