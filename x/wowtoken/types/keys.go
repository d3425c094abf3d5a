// Package types defines the WOW[y] tokens: their rates, denoms, rollover offers, queries and events.
package types

const (
	// ModuleName names the module, its account and its errors.
	ModuleName = "wowtoken"
	// StoreKey names the module's store.
	StoreKey = ModuleName
)
