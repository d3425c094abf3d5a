package guide

import (
	"encoding/json"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestEachReasonWithholdsTheAddress(t *testing.T) {
	const recent, old = maxBlockAge - time.Minute, maxBlockAge
	agrees, contradicts := CheckpointCheck{Result: CheckedTrue}, CheckpointCheck{Result: CheckedFalse}
	bridge := types.Bridge{Head: "the-head", Status: types.BridgeRegistered, Ledger: types.NewLedger(), Registration: &types.Registration{
		Crosser: "me", Amount: math.NewInt(500e8), Paid: math.ZeroInt(), Deadline: types.Deadline{Due: time.Now().Add(24 * time.Hour)},
	}}
	for name, c := range map[string]struct {
		account      string
		blockAge     time.Duration
		check        CheckpointCheck
		reason, says string
	}{
		"all is well":                         {"me", recent, agrees, "", ""},
		"no source node":                      {"me", recent, CheckpointCheck{Result: Unchecked}, "", ""},
		"a stalled node":                      {"me", old, agrees, StalledNode, "until the node has a recent block"},
		"a false checkpoint":                  {"me", recent, contradicts, BadCheckpoint, "contradicts the checkpoint"},
		"a checkpoint above the source's tip": {"me", recent, CheckpointCheck{Result: Unchecked, beyondNode: true}, BadCheckpoint, "above the source node's tip"},
		"another account":                     {"you", recent, agrees, NotCrosser, "only to the account that reserved"},
		"no account":                          {"", recent, agrees, NotCrosser, "only to the account that reserved"},
		"the lasting reason comes first":      {"you", old, contradicts, BadCheckpoint, "Do not pay"},
	} {
		t.Run(name, func(t *testing.T) {
			peg := PegInfo{Network: nakamoto.Dogecoin}
			peg.Relay.Params, peg.Peg.Params = safety.Defaults(peg.Network)
			peg.Relay.Now.Time = time.Now().Add(-c.blockAge)
			encode := func(crossing Crossing) string {
				require.Equal(t, AwaitingPayment, crossing.State)
				encoded, err := json.Marshal(crossing)
				require.NoError(t, err)
				return string(encoded)
			}
			require.NotContains(t, encode(peg.CrossingOf(bridge, nil)), bridge.Head, "a list of crossings never has an address")

			crossing := peg.CrossingFor(c.account, bridge, nil, c.check)
			if c.reason == "" {
				require.Nil(t, crossing.Withheld)
				require.Contains(t, encode(crossing), `"address":"the-head","to_pay":"500","least_part":"1","uri":"dogecoin:the-head?amount=500"`)
				return
			}
			require.NotRegexp(t, "the-head|to_pay|least_part|uri", encode(crossing))
			require.Equal(t, c.reason, crossing.Withheld.Reason)
			require.Contains(t, crossing.Withheld.Message, c.says)
		})
	}
}
