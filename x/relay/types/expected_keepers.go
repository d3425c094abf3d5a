package types

import "github.com/wowbridge/wowbridge/internal/modkit"

// BankKeeper is what the module needs of x/bank.
type BankKeeper interface{ modkit.Bank }
