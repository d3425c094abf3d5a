package keeper

// The first byte of each collection's keys. These are part of the stored format, so never change or reuse one.
const (
	tokensPrefix        = 0
	offerCountPrefix    = 1
	offersPrefix        = 2
	offerTagsPrefix     = 3
	offersByPricePrefix = 4
)
