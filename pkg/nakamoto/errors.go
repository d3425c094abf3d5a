package nakamoto

import (
	"errors"
	"fmt"
)

// The kinds of failure other than a broken header rule. Test for them with
// [errors.Is].
var (
	// ErrMalformed marks bytes that do not encode a header, block, transaction or state.
	ErrMalformed = errors.New("malformed")
	// ErrCheckpoint marks headers or a state that cannot serve as a checkpoint.
	ErrCheckpoint = errors.New("invalid checkpoint")
	// ErrProof marks a transaction proof that does not hold or cannot be made.
	ErrProof = errors.New("invalid transaction proof")
	// ErrAddress marks text that is not a standard address of the network.
	ErrAddress = errors.New("invalid address")
	// ErrAmount marks text that is not an amount of coins.
	ErrAmount = errors.New("invalid amount")
)

// Rule is the stable name of a header rule. It is also an error, so that
// errors.Is(err, RuleDifficulty) tells whether that rule was broken.
type Rule string

// The rules of every network.
const (
	// RuleState requires a state that can be extended: its bits are legal, and
	// its height and work have room to grow.
	RuleState Rule = "state"
	// RuleLink requires a header to name the state's block as its parent.
	RuleLink Rule = "previous-hash"
	// RuleVersion requires the version that the soft forks so far demand.
	RuleVersion Rule = "obsolete-version"
	// RuleTarget requires bits that encode a positive target within the limit.
	RuleTarget Rule = "target-range"
	// RuleDifficulty requires the bits that [Network.NextBits] gives.
	RuleDifficulty Rule = "difficulty"
	// RuleMedianTime requires a time after the median of the last 11 blocks.
	RuleMedianTime Rule = "median-time"
	// RuleFutureTime requires a time no later than the caller allows. A header
	// that breaks it may become valid later.
	RuleFutureTime Rule = "future-time"
	// RuleWork requires a header without AuxPoW to meet its own target.
	RuleWork Rule = "proof-of-work"
	// RuleCheckpoint requires the known hash at height 0 and at the heights of
	// the network's built-in checkpoints.
	RuleCheckpoint Rule = "checkpoint"
)

// The rules of merged mining. The block hash does not cover the AuxPoW, so a
// bad AuxPoW invalidates only that encoding of the block.
const (
	// RuleChainID requires Dogecoin's chain id in all but legacy versions.
	RuleChainID Rule = "chain-id"
	// RuleLegacyVersion forbids versions 1 and 2 once merged mining has begun.
	RuleLegacyVersion Rule = "legacy-version"
	// RuleAuxPoWEarly forbids the AuxPoW flag before merged mining has begun.
	RuleAuxPoWEarly Rule = "auxpow-too-early"
	// RuleAuxPoWPresence requires an AuxPoW if and only if the flag is set.
	RuleAuxPoWPresence Rule = "auxpow-presence"
	// RuleAuxPoWCoinbaseIndex requires the parent's coinbase to be at index 0.
	RuleAuxPoWCoinbaseIndex Rule = "auxpow-coinbase-index"
	// RuleAuxPoWParentChainID requires a parent block of another chain.
	RuleAuxPoWParentChainID Rule = "auxpow-parent-chain-id"
	// RuleAuxPoWChainBranch allows at most 30 hashes in the chain branch.
	RuleAuxPoWChainBranch Rule = "auxpow-chain-branch"
	// RuleAuxPoWCoinbaseInput requires the parent's coinbase to have an input.
	RuleAuxPoWCoinbaseInput Rule = "auxpow-coinbase-input"
	// RuleAuxPoWSize requires the header to fit in a block, its witness aside.
	RuleAuxPoWSize Rule = "auxpow-size"
	// RuleAuxPoWCoinbaseBranch requires the coinbase to be in the parent block.
	RuleAuxPoWCoinbaseBranch Rule = "auxpow-coinbase-branch"
	// RuleAuxPoWRootMissing requires the chain root in the coinbase script.
	RuleAuxPoWRootMissing Rule = "auxpow-root-missing"
	// RuleAuxPoWMarkerRepeated allows one merged-mining marker in that script.
	RuleAuxPoWMarkerRepeated Rule = "auxpow-marker-repeated"
	// RuleAuxPoWMarkerPosition requires the root to start where the marker ends.
	RuleAuxPoWMarkerPosition Rule = "auxpow-marker-position"
	// RuleAuxPoWRootOffset requires a root with no marker to start by offset 20.
	RuleAuxPoWRootOffset Rule = "auxpow-root-offset"
	// RuleAuxPoWScriptShort requires a tree size and a nonce after the root.
	RuleAuxPoWScriptShort Rule = "auxpow-script-short"
	// RuleAuxPoWTreeSize requires that size to match the chain branch.
	RuleAuxPoWTreeSize Rule = "auxpow-tree-size"
	// RuleAuxPoWChainIndex requires the slot that [ExpectedChainIndex] gives.
	RuleAuxPoWChainIndex Rule = "auxpow-chain-index"
	// RuleAuxPoWWork requires the parent header to meet the child's target.
	RuleAuxPoWWork Rule = "auxpow-proof-of-work"
)

// Error returns the rule's name.
func (r Rule) Error() string { return string(r) }

func (r Rule) errorf(format string, args ...any) error {
	return &RuleError{Rule: r, Detail: fmt.Sprintf(format, args...)}
}

// RuleError reports the rule that a header breaks.
type RuleError struct {
	Rule Rule
	// Detail says what was found and what was expected. Its wording may change.
	Detail string
}

// Error names the rule and gives the detail.
func (e *RuleError) Error() string { return "rule " + string(e.Rule) + ": " + e.Detail }

// Unwrap returns the rule.
func (e *RuleError) Unwrap() error { return e.Rule }
