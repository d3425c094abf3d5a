package rpc

import (
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// maxMedianLead is how far the median time may be ahead of a clock that is right. It is normally behind, by five blocks.
const maxMedianLead = 30 * time.Minute

// ClockError says that a node cannot mine: a block must be dated after the median time, and that is too far past the
// node's clock.
type ClockError struct{ MedianTime time.Time }

// Error implements error.
func (e *ClockError) Error() string {
	resumes := e.MedianTime.Add(time.Second - nakamoto.MaxFutureDrift)
	return fmt.Sprintf("the source's block times are over 2 hours ahead of its clock, which has probably been set back: "+
		"no block can be mined until that clock reads %s UTC", resumes.UTC().Format(time.DateTime))
}

// ClockWarning returns a warning if the chain's times are well ahead of this machine's clock, and otherwise "". Such a
// node is not refused, since a wrong clock must not keep a watcher from challenging.
func (i ChainInfo) ClockWarning(now time.Time) string {
	lead := i.MedianTime.Sub(now)
	if lead <= maxMedianLead {
		return ""
	}
	return fmt.Sprintf("the source's block times are %s ahead of this machine's clock: check that clock and the node's, "+
		"since a node takes no block that is dated over 2 hours past its own", lead.Round(time.Minute))
}
