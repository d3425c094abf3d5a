package simulation

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

var (
	firstSeed = flag.Int64("sim.seed", 1, "first seed")
	seeds     = flag.Int64("sim.seeds", 2, "how many seeds to run at least")
	blocks    = flag.Int("sim.blocks", 60, "blocks in a run")
)

// spareSeeds is how many more seeds may run while a goal is still unreached. The simulator may leave most
// blocks of a run empty, and any change to the chain's rules changes which runs those are.
const spareSeeds = 20

// These are outcomes that no event names.
const (
	ownOutputReported = "an Operator's own output was reported"
	doubleSigned      = "a validator signed twice"
	poolsImported     = "a pool with a daily limit in use was imported"
)

// outcomes are what the runs must reach besides every message.
var outcomes = []string{
	"EventAccepted", "EventHistoryCut", "KIND_BACKTRACK", "KIND_PROPOSAL",
	"REMOVAL_DISPLACED", "REMOVAL_CHALLENGED", "REMOVAL_CANCELLED", "REMOVAL_OBJECTED",
	"ENDING_SHOWN", "ENDING_CONCEDED", "ENDING_OUT_OF_TIME",
	"EventMinted", "EventWithdrawalPaid", "WITHDRAWAL_STATUS_DEFAULTED",
	"EventLaterPaymentsMinted", "EventSponsorshipEnded", ownOutputReported, poolsImported, doubleSigned,
}

func TestSimulation(t *testing.T) {
	slow.Test(t)
	goals := slices.Clone(outcomes)
	for _, msg := range app.DefaultEncoding().Registry.ListImplementations(sdk.MsgInterfaceProtoName) {
		if strings.HasPrefix(msg, "/wowbridge.") {
			goals = append(goals, msg)
		}
	}
	require.Contains(t, goals, "/wowbridge.bridge.v1.MsgBurn")

	seen := tally{}
	for n := int64(0); n < *seeds || n < *seeds+spareSeeds && !t.Failed() && len(seen.lacking(goals)) > 0; n++ {
		seed := *firstSeed + n
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			record := live(t, seed, seen)
			replayed := live(t, seed, tally{})
			for i := range min(len(record), len(replayed)) {
				require.Equal(t, record[i], replayed[i], "the same seed gave another chain")
			}
			require.Len(t, replayed, len(record))
		})
	}
	t.Log(seen)
	require.Empty(t, seen.lacking(goals), "no run reached these")
}

// live runs a chain from a random genesis and a second from its export, and returns their records.
func live(t *testing.T, seed int64, seen tally) []string {
	outside := &world{seen: seen}
	first := newChain(t, outside)
	first.simulateFromRandomGenesis(seed, *blocks)
	first.requireSameAfterImport()

	second := newChain(t, outside)
	second.simulateFromExport(first, seed, *blocks/3)
	second.requireSameAfterImport()
	return slices.Concat(first.record, second.record)
}
