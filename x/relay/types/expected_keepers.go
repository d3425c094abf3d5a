package types

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// BankKeeper is what the module needs of x/bank.
type BankKeeper interface{ modkit.Bank }

// ChallengeKeeper is what the module needs of x/challenge.
type ChallengeKeeper interface {
	AddJudge(name string, judge challengetypes.Judge) error
	Open(ctx context.Context, claim challengetypes.Claim, defender, challenger string, form challengetypes.Form, timing challengetypes.Timing) (uint64, error)
	Dispute(ctx context.Context, disputeID uint64) (challengetypes.Dispute, error)
}
