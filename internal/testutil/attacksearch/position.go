package attacksearch

import (
	"slices"
	"time"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// A tick is one source block.
	tickLength = time.Minute
	// A tick has usualBlocksPerTick host blocks, or floodBlocksPerTick in a game with fillers. The lifetime of a
	// transaction cannot be made shorter, and it must stay a small part of a window.
	usualBlocksPerTick, floodBlocksPerTick = 5, 20
	// window is the Verification window, in ticks.
	window = 4
)

// The bounds, in windows, that the cheat must pay to exceed.
const (
	// growthBound runs from a block's last confirmation until the history has it.
	growthBound = 6
	// repairBound runs from the watcher's start until a false history is true.
	repairBound = 3
	// deepRepairBound is the same if the false part is deep. It counts a proposal that is stopped at the
	// last moment, deep_delay, and deep windows, of which each is two windows here.
	deepRepairBound = 10
)

// position is where games start. It is reached by playing moves while nobody watches.
type position struct {
	name   string
	params func(*relaytypes.RelayParams)
	// opening is played for that many ticks, once the history has two true commitments.
	opening string
	ticks   int
	// lucky lets the cheat mine as fast as all others during the opening.
	lucky bool
	// repair is the bound on a repair. It is zero if the history is true.
	repair int
}

func requireEvidence(p *relaytypes.RelayParams) { p.RequireEvidence = true }

var positions = []position{
	{name: "listening"},
	{name: "behind", ticks: 5 * window},
	{name: "many-confirmations", params: func(p *relaytypes.RelayParams) { p.Confirmations = 2 * window }},
	{name: "proven", params: requireEvidence},
	{name: "forged", opening: "0 extend forged tip", ticks: window + 1, repair: repairBound},
	{name: "forged-long-ago", opening: "0 extend forged tip", ticks: 10 * window, repair: repairBound},
	{
		name: "forged-deep", opening: "0 extend forged tip", ticks: 7 * window, repair: deepRepairBound,
		params: func(p *relaytypes.RelayParams) { p.MaxExtension = 5 * window },
	},
	{
		name: "forged-after-many", ticks: 9 * (window + 1), repair: repairBound,
		opening: "40 extend forged tip; 0 extend true confirmed unproven every-5-ticks",
	},
	{name: "forked", opening: forkOpening, ticks: 2*window + 3, lucky: true, repair: repairBound},
	{name: "proven-forked", opening: forkOpening, ticks: 2*window + 3, lucky: true, repair: repairBound, params: requireEvidence},
}

// forkOpening has a valid fork accepted that is two blocks behind the true chain.
const forkOpening = "1 fork source-tip; 6 extend private confirmed proven"

func positionNamed(name string) (position, bool) {
	if i := slices.IndexFunc(positions, func(p position) bool { return p.name == name }); i >= 0 {
		return positions[i], true
	}
	return position{}, false
}

// edit makes the default parameters small. The deposit shrinks with the blocks in a window, so filling
// them all costs the same part of a deposit as it does by default.
func (p position) edit(params *relaytypes.RelayParams, blocksPerTick int) {
	defaults := relaytypes.DefaultRelayParams(network)
	defaults.BlockInterval = tickLength
	blocksByDefault := int64(defaults.VerificationWindow() / defaults.HostBlockTime)
	params.Deposit.Amount = defaults.Deposit.Amount.MulRaw(int64(window * blocksPerTick)).QuoRaw(blocksByDefault)

	params.Confirmations, params.Recency, params.Margin, params.MaxExtension = 2, window+2, 2, 200
	params.BlockInterval, params.HostBlockTime = tickLength, tickLength/time.Duration(blocksPerTick)
	params.ResponseTime, params.EvidenceTime = (window+1)*tickLength, time.Second
	params.DeepWindow, params.DeepDelay = 2*window*tickLength, 2*window*tickLength
	if p.params != nil {
		p.params(params)
	}
}
