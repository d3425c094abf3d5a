package keeper

// The first byte of each collection's keys. These are part of the stored format, so never change or reuse one.
const (
	clockPrefix        = 0
	disputeCountPrefix = 1
	disputesPrefix     = 2
	disputeTagsPrefix  = 3
	deadlinesPrefix    = 4
	movesPrefix        = 5
)
