// Package types defines the peg's state, messages and queries, its prices and its memos.
package types

import "time"

const (
	// ModuleName names the module, its account and its errors.
	ModuleName = "bridge"
	// StoreKey names the module's store.
	StoreKey = ModuleName
)

const (
	// MaxBridgesPerBurn is the most withdrawals that one burn opens. The rest stays unburned.
	MaxBridgesPerBurn = 32
	// Backstop is how long after it is due a deadline passes even if the relay is dead.
	Backstop = 90 * 24 * time.Hour
)
