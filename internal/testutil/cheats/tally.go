package cheats

import (
	"github.com/wowbridge/wowbridge/testutil/testapp"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Tally counts what has happened on the relay.
type Tally struct {
	Disputes, Convictions, FalseChallenges, Displacements, Fines, Cancellations, Objections, Cuts int
}

// Add adds another tally to this one.
func (t *Tally) Add(other Tally) {
	t.Disputes += other.Disputes
	t.Convictions += other.Convictions
	t.FalseChallenges += other.FalseChallenges
	t.Displacements += other.Displacements
	t.Fines += other.Fines
	t.Cancellations += other.Cancellations
	t.Objections += other.Objections
	t.Cuts += other.Cuts
}

func (t *Tally) count(test testapp.T, result testapp.Result) {
	removals, offences := map[relaytypes.Removal]int{}, map[relaytypes.Offence]int{}
	for _, event := range testapp.Events[*relaytypes.EventSubmissionRemoved](test, result) {
		removals[event.Removal]++
	}
	for _, event := range testapp.Events[*relaytypes.EventForfeited](test, result) {
		offences[event.Offence]++
	}
	t.Add(Tally{
		Disputes:        len(testapp.Events[*challengetypes.EventDisputeOpened](test, result)),
		Convictions:     offences[relaytypes.OffenceConvicted],
		FalseChallenges: offences[relaytypes.OffenceFalseChallenge],
		Fines:           offences[relaytypes.OffenceStale],
		Displacements:   removals[relaytypes.RemovalDisplaced],
		Cancellations:   removals[relaytypes.RemovalCancelled],
		Objections:      removals[relaytypes.RemovalObjected],
		Cuts:            len(testapp.Events[*relaytypes.EventHistoryCut](test, result)),
	})
}
