// Package types defines the relay's state, messages and queries, and builds the trees and proofs
// that they carry.
package types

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
	// MaxCitedEvidence is the most pieces that one submission may cite.
	MaxCitedEvidence = 1000
)
