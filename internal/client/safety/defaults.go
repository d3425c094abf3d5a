package safety

import (
	"time"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Defaults returns parameters for a relay of the network, and for a peg on it, that raise no warning.
func Defaults(network *nakamoto.Network) (relaytypes.RelayParams, bridgetypes.PegParams) {
	relay, peg := relaytypes.DefaultRelayParams(network), bridgetypes.DefaultPegParams(network)
	relay.RequireEvidence = isMainnet(network)
	if !isBitcoin(network) {
		return relay, peg
	}
	// The verification window stays at 18 block intervals, because with fewer, a run of slow blocks would often
	// make an honest node look stale. Bitcoin's history therefore trails by hours, and the peg's windows must
	// be longer to match.
	relay.Confirmations, relay.MaxExtension = 6, 2016
	peg.LockWindow, peg.UnlockWindow, peg.CloseNotice, peg.GracePeriod = day, 2*day, day, 12*time.Hour
	peg.RelayTax, peg.MinLock, peg.MinBurn = math.NewInt(2_000), math.NewInt(240_000), math.NewInt(200_000)
	return relay, peg
}

func isBitcoin(network *nakamoto.Network) bool { return network.Coin() == nakamoto.Bitcoin.Coin() }
