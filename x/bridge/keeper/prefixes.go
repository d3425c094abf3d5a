package keeper

// The first byte of each collection's keys. These are part of the stored format, so never change or reuse one.
const (
	paramsPrefix            = 0
	pegCountPrefix          = 1
	pegsPrefix              = 2
	bridgeCountPrefix       = 3
	bridgesPrefix           = 4
	bridgeTagsPrefix        = 5
	headsPrefix             = 6
	crossingCountPrefix     = 7
	queuesPrefix            = 8
	withdrawalCountPrefix   = 9
	withdrawalsPrefix       = 10
	withdrawalTagsPrefix    = 11
	withdrawalNumbersPrefix = 12
	outputsPrefix           = 13
	heldOutputsPrefix       = 14
	partialReportsPrefix    = 15
	deadlinesPrefix         = 16
	lastDeadlinePegPrefix   = 17
	outputsByHeightPrefix   = 18
	appliedCutsPrefix       = 19
	pegTagsPrefix           = 20
	marketPrefix            = 21
	poolCountPrefix         = 22
	poolsPrefix             = 23
	poolTagsPrefix          = 24
	poolMarketPrefix        = 25
	changesPrefix           = 26
)
