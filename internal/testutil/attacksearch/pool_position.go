package attacksearch

import (
	"slices"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// A tick of a game on a pool is two host blocks. The first has the moves, and the second ends the relay's window.
	poolBlockTime = 30 * time.Minute
	day           = 24 * time.Hour
)

// The amounts of a game on a pool, in base units of the source coin.
const (
	coin = testpeg.DOGE
	// The honest Crosser reserves and pays reservedAmount, and pays secondPayment once that has minted.
	reservedAmount, secondPayment = 1000 * coin, 600 * coin
	// The cheat has crossed with cheatsAmount, over a day before the game starts.
	cheatsAmount = 300 * coin
	leastAmount  = 100 * coin

	relayTax, lockBounty, crossingFee, sponsorFee = coin, coin, 2 * coin, 5 * coin
)

// poolPosition is where games on a pool start. The cheat is always a stranger and a Relayer.
type poolPosition struct {
	name string
	// operates and sponsors give the cheat those roles too.
	operates, sponsors bool
	// free and dailyLimit are what the pool's collateral and its limit can back.
	free, dailyLimit int64
	// parts is how many payments the Crosser makes of the reserved amount, one in each tick.
	parts int64
}

// The second payment has room in the first and the last position, and must wait in the other two.
var poolPositions = []poolPosition{
	{name: "pool-stranger", free: 10_000 * coin, dailyLimit: 2500 * coin, parts: 1},
	{name: "pool-sponsor", sponsors: true, free: 10_000 * coin, dailyLimit: 1200 * coin, parts: 2},
	{name: "pool-operator", operates: true, free: 1200 * coin, parts: 1},
	{name: "pool-all", operates: true, sponsors: true, free: 10_000 * coin, dailyLimit: 2500 * coin, parts: 2},
}

func poolPositionNamed(name string) (poolPosition, bool) {
	if i := slices.IndexFunc(poolPositions, func(p poolPosition) bool { return p.name == name }); i >= 0 {
		return poolPositions[i], true
	}
	return poolPosition{}, false
}

func backing(amount int64) math.Int { return math.NewInt(amount / testpeg.PerUstake) }

func (p poolPosition) terms() bridgetypes.PoolTerms {
	return bridgetypes.PoolTerms{Fee: bridgetypes.CrossingFee{Flat: math.NewInt(crossingFee)}, DailyLimit: backing(p.dailyLimit)}
}

// promised returns what the Crosser is quoted.
func (p poolPosition) promised() int64 {
	promised := reservedAmount - relayTax - lockBounty - crossingFee
	if p.sponsors {
		promised -= sponsorFee
	}
	return promised
}

// poolSnapshot is all that a game on a pool takes over from its starting position.
type poolSnapshot struct {
	poolPosition
	world  *testpeg.World
	state  state
	poolID uint64
	// best is the source's best chain, and history is the relay's. ends has the checkpoint's height, and the last
	// height of each commitment.
	best, history sourceChain
	ends          []uint32
	// cheatsLock is the payment with which the cheat has crossed.
	cheatsLock *wire.MsgTx
}

func newPoolSnapshot(p poolPosition) poolSnapshot {
	w := testpeg.New(panicking{}, testpeg.WithNetwork(network),
		testpeg.WithRelay(func(params *relaytypes.RelayParams) {
			params.Confirmations, params.Recency, params.Margin, params.MaxExtension = 1, 4, 3, 1000
			params.BlockInterval, params.HostBlockTime = poolBlockTime, poolBlockTime
		}),
		testpeg.WithPeg(func(params *bridgetypes.PegParams) {
			params.RelayTax, params.MinLock, params.MinBurn = math.NewInt(relayTax), math.NewInt(leastAmount), math.NewInt(leastAmount)
			params.LockWindow, params.UnlockWindow, params.GracePeriod = day/2, day/2, 2*poolBlockTime
		}))
	w.StopAuditing()
	cheat := w.Stranger
	if w.AddDeposit(cheat); p.operates {
		w.Operator = cheat
	}
	pool := w.OpenPool(p.free+cheatsAmount, func(msg *bridgetypes.MsgOpenPool) { msg.Terms = p.terms() })
	asCheat := *w
	asCheat.Crosser, asCheat.Hodler = cheat, cheat
	lock := w.Pay(asCheat.Reserve(cheatsAmount), cheatsAmount)
	w.Report(lock)
	w.NextBlock(day + 2*time.Hour)

	best, tip := genesisChain(), w.Relay().Tip.Height
	for height := range w.Source.Height() {
		best = best.with(w.Source.Block(height+1), true)
	}
	return poolSnapshot{
		poolPosition: p, world: w, state: state{w.App, w.Context()}, poolID: pool.Id,
		best: slices.Clip(best), history: best.upTo(tip), ends: []uint32{0, tip}, cheatsLock: lock,
	}
}
