// Package types defines the relay's state, messages and queries, and builds the trees and proofs
// that they carry.
package types

import challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"

const (
	// ModuleName names the module, its account and its errors.
	ModuleName = "relay"
	// StoreKey names the module's store.
	StoreKey = ModuleName
)

// Limits on one message.
const (
	// MaxEvidenceHeaders is the most headers in one piece of evidence.
	MaxEvidenceHeaders = 1000
	// MaxEvidenceProofs is the most proofs in one message.
	MaxEvidenceProofs = 8
	// MaxProofBytes limits the size of an encoded proof. Every valid proof is smaller.
	MaxProofBytes = 48 << 10
	// MaxSourceTxBytes is the size of the largest block of Bitcoin, witnesses included. Dogecoin's are smaller.
	MaxSourceTxBytes = 4_000_000
	// MaxCitedEvidence is the most pieces that one message may cite.
	MaxCitedEvidence = challengetypes.MaxCitedEvidence
)

// Limits on what is pending on one relay.
const (
	// MaxBacktracks is the most backtracks in their windows at once.
	MaxBacktracks = 16
	// MaxPenalties is the most penalties at stake on one submission. A stale submission that is
	// displaced after that many pays none.
	MaxPenalties = 8
)
