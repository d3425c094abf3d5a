// Package types defines disputes over a committed trace, their moves, and the Judge that they call.
package types

const (
	// ModuleName names the module and its errors.
	ModuleName = "challenge"
	// StoreKey names the module's store.
	StoreKey = ModuleName
)

const (
	// FanDepth is how many levels of a tree one move opens. Two rounds narrow 30,000 states to one.
	FanDepth = 8
	// maxSegments is the most trees that make up one trace.
	maxSegments = 4
	// MaxOpenedNodes is the most hashes that one move opens.
	MaxOpenedNodes = maxSegments << FanDepth
	// MaxFlanks is the most flanks that may come with a run. Flanks are the hashes before and after a run that
	// link it to the roots. Each side needs at most two for each level of a tree.
	MaxFlanks = 2 * 2 * 32
	// MaxCitedEvidence is the most runs that one move may cite.
	MaxCitedEvidence = 1000
)
