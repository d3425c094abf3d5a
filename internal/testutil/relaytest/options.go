package relaytest

import (
	"time"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// ShallowFor is how long a commitment stays within reach of an ordinary backtrack with a cap of 10.
const ShallowFor = 10 * time.Minute

// The relay of these tests has c = 2, d = 4, a cap of 100 and a window of 3 minutes and 3 host blocks.
const (
	Deposit    = 1000 * testpeg.STAKE
	Penalty    = 100 * testpeg.STAKE
	Reward     = 10 * testpeg.STAKE
	DisputeFee = 20 * testpeg.STAKE
	BlockFee   = 9_700_000

	Window       = 3 * time.Minute
	ResponseTime = 10 * time.Minute
	EvidenceTime = 30 * time.Second
	DeepWindow   = 10 * time.Minute
	DeepDelay    = 15 * time.Minute
	GracePeriod  = 5 * time.Minute
)

// WithCap sets the cap, which is also the age in block intervals at which a backtrack becomes deep.
func WithCap(blocks uint32) testpeg.Option {
	return testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.MaxExtension = blocks })
}

// Options for New.
var (
	WithEvidenceRequired = testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.RequireEvidence = true })
	WithSlowDisputes     = testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.ResponseTime = time.Hour })
	// WithSlowWindows makes the window 10 minutes and 10 host blocks.
	WithSlowWindows = testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.Recency = 11 })
)

// WithOneBlockWindows lets a test have many commitments accepted in few host blocks.
var WithOneBlockWindows = testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.Margin, p.MaxExtension = 3, 10_000 })
