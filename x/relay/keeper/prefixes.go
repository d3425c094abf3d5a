package keeper

// The first byte of each collection's keys. These are part of the stored format, so never change or reuse one.
const (
	paramsPrefix          = 0
	clockPrefix           = 1
	relayCountPrefix      = 2
	relaysPrefix          = 3
	historyPrefix         = 4
	historyByMedianPrefix = 5
	submissionCountPrefix = 6
	submissionsPrefix     = 7
	windowsPrefix         = 8
	depositsPrefix        = 9
	evidencePrefix        = 10
	expiriesPrefix        = 11
	standingsPrefix       = 12
	cutsPrefix            = 13
	contestsPrefix        = 14
	contestRelaysPrefix   = 15
	unprovenPrefix        = 16
	takeoversPrefix       = 17
)
