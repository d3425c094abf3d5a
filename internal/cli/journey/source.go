package journey

import (
	"context"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/guide"
)

// checkPeg compares a peg's checkpoint with the source node, and warns of everything unsafe about the peg.
func (j *journey) checkPeg(ctx context.Context, p guide.PegInfo) (guide.CheckpointCheck, error) {
	check := sourcenode.Optional(j.Call).Check(ctx, p.Relay)
	return check, j.warn(append(check.Warnings(p.Relay.Id), p.Warnings()...)...)
}

// scanWith returns a function that scans for payments, and warns whenever the source node starts to fail. It
// warns once if the mempool is too large to search.
func (j *journey) scanWith(ctx context.Context, scanner *guide.PaymentScanner) func() []guide.Payment {
	failing, noticed := false, false
	return func() []guide.Payment {
		seen, err := scanner.Scan(ctx)
		if err != nil && !failing {
			j.Warn(fmt.Sprintf("Your source node is slow or unreachable (%s), so a payment may show only once it is reported.", j.Explain(err)))
		}
		failing = err != nil
		if notice := scanner.Notice(); notice != "" && !noticed {
			noticed = true
			j.Warn(notice)
		}
		return seen
	}
}
