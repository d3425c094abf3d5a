package safety_test

import (
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var recentHeaders = map[*nakamoto.Network]string{
	nakamoto.Dogecoin: "dogecoin-mainnet-headers-5620352-5620801.txt",
	nakamoto.Bitcoin:  "bitcoin-mainnet-headers-685440-687516.txt",
}

// lastState returns the checkpoint at the end of a file of real headers.
func lastState(t *testing.T, network *nakamoto.Network, file string) nakamoto.State {
	t.Helper()
	lines := shareddata.Lines(t, file)
	headers := make([]*nakamoto.Header, len(lines))
	for i, line := range lines {
		var err error
		headers[i], err = network.ParseHeader(line.Raw)
		require.NoError(t, err)
	}
	state, err := network.Checkpoint(lines[0].Height, headers)
	require.NoError(t, err)
	return state
}

func relayAt(network *nakamoto.Network, checkpoint nakamoto.State) relaytypes.RelayStatus {
	params, _ := safety.Defaults(network)
	block := relaytypes.NewBlock(checkpoint)
	return relaytypes.RelayStatus{Id: 1, Network: network.Name(), Params: params, Checkpoint: block, Tip: block}
}

func requireOnly(t *testing.T, warnings []string, phrase string) {
	t.Helper()
	require.Len(t, warnings, 1, phrase)
	require.Contains(t, warnings[0], phrase)
}

func TestDefaultsRaiseNoWarningOnEitherMainNetwork(t *testing.T) {
	for network, file := range recentHeaders {
		relay := relayAt(network, lastState(t, network, file))
		_, params := safety.Defaults(network)
		require.Empty(t, safety.CheckRelay(relay, relay.Tip.Time.Add(day)))
		require.Empty(t, safety.CheckPeg(bridgetypes.Peg{Params: params}, relay))
	}
}

func TestTheLeastCrossingMustLeaveEnoughToBurn(t *testing.T) {
	for _, network := range []*nakamoto.Network{nakamoto.Dogecoin, nakamoto.Bitcoin} {
		_, params := safety.Defaults(network)
		require.Empty(t, safety.CheckLeastCrossing(params, network))
		require.Empty(t, safety.CheckLeastCrossing(bridgetypes.DefaultPegParams(network), network))
	}
	const doge = 100_000_000
	params := bridgetypes.PegParams{RelayTax: math.NewInt(doge), MinLock: math.NewInt(100 * doge), MinBurn: math.NewInt(92 * doge)}
	require.Empty(t, safety.CheckLeastCrossing(params, nakamoto.Dogecoin))
	params.MinBurn = params.MinBurn.AddRaw(1)
	requireOnly(t, safety.CheckLeastCrossing(params, nakamoto.Dogecoin), "of 100 DOGE, would leave 92 DOGE after the relay tax and usual fees of 7%")
}

const day = 24 * time.Hour

func TestEachUnsafeRelayParameterHasItsWarning(t *testing.T) {
	type params = relaytypes.RelayParams
	safe := relayAt(nakamoto.Dogecoin, lastState(t, nakamoto.Dogecoin, recentHeaders[nakamoto.Dogecoin]))
	for phrase, spoil := range map[string]func(*params){
		"too few confirmations, 9 and not 10": func(p *params) { p.Confirmations = 9 },
		"only 11m to challenge":               func(p *params) { p.Recency = 13 },
		"fewer than 50 blocks":                func(p *params) { p.HostBlockTime = time.Minute },
		"far longer than they say":            func(p *params) { p.HostBlockTime = 10 * time.Millisecond },
		"takes its deposits in ibc/AB":        func(p *params) { p.Deposit.Denom = "ibc/AB" },
		"few watchers can afford":             func(p *params) { p.Deposit.Amount = p.Deposit.Amount.MulRaw(101) },
		"too small a deposit for its longest": func(p *params) { p.MaxExtension = 1 << 20 },
		"slow to repair":                      func(p *params) { p.MaxExtension = 1000 },
		"(reward_bps)":                        func(p *params) { p.RewardBps = 1 },
		"(dispute_fee_bps)":                   func(p *params) { p.DisputeFeeBps = 1 },
		"(penalty_bps)":                       func(p *params) { p.PenaltyBps = 1 },
		"(response_time)":                     func(p *params) { p.ResponseTime = time.Minute },
		"(evidence_time)":                     func(p *params) { p.EvidenceTime = time.Millisecond },
		"(evidence_lifetime)":                 func(p *params) { p.EvidenceLifetime = time.Hour },
		"(deep_window)":                       func(p *params) { p.DeepWindow = time.Hour },
		"(deep_delay)":                        func(p *params) { p.DeepDelay = time.Hour },
		"takes blocks without evidence":       func(p *params) { p.RequireEvidence = false },
		"the chain would refuse":              func(p *params) { p.HostBlockTime = 0 },
		"a forgery costs little": func(p *params) {
			p.Deposit.Amount, p.MaxExtension, p.RewardBps, p.DisputeFeeBps, p.PenaltyBps = math.NewInt(90_000_000), 5000, 500, 500, 5000
		},
	} {
		relay := safe
		spoil(&relay.Params)
		requireOnly(t, safety.CheckRelay(relay, relay.Tip.Time), phrase)
	}
}

func TestEachUnsafePegParameterHasItsWarning(t *testing.T) {
	type params = bridgetypes.PegParams
	relay := relayAt(nakamoto.Bitcoin, nakamoto.Bitcoin.Genesis())
	for phrase, spoil := range map[string]func(*params){
		"a Crosser 8h to pay, where the relay's lag and miners' clocks call for 9h": func(p *params) { p.LockWindow = 8 * time.Hour },

		"(unlock_window)":         func(p *params) { p.UnlockWindow = 8 * time.Hour },
		"(close_notice)":          func(p *params) { p.CloseNotice = 8 * time.Hour },
		"usual lag of 7h":         func(p *params) { p.GracePeriod = 6 * time.Hour },
		"burns of 0.00001 BTC":    func(p *params) { p.MinBurn = math.NewInt(1000) },
		"(max_capacity_multiple)": func(p *params) { p.MaxCapacityMultiple = 10_001 },
		"takes 0.001 BTC":         func(p *params) { p.RelayTax = math.NewInt(100_000) },
		"for free":                func(p *params) { p.VoidingFeeBps = 0 },
		"burns 50%":               func(p *params) { p.VoidingFeeBps = 5000 },
		"the chain would refuse":  func(p *params) { *p = params{} },
	} {
		_, p := safety.Defaults(nakamoto.Bitcoin)
		spoil(&p)
		requireOnly(t, safety.CheckPeg(bridgetypes.Peg{Id: 2, Params: p}, relay), phrase)
	}
}

func TestDoubtfulBlocksShowWithoutANode(t *testing.T) {
	recent := lastState(t, nakamoto.Dogecoin, recentHeaders[nakamoto.Dogecoin])
	relay := relayAt(nakamoto.Dogecoin, recent)
	now := relay.Tip.Time
	requireOnly(t, safety.CheckRelay(relay, now.Add(3*day)), "Relay 1 is 3d behind")
	requireOnly(t, safety.CheckRelay(relay, now.Add(-3*time.Hour)), "dated in the future")

	cheap, misplaced := recent, recent
	cheap.Bits, misplaced.Height = 0x1e0fffff, 5_050_000
	requireOnly(t, safety.CheckRelay(relayAt(nakamoto.Dogecoin, cheap), now), "checkpoint with far less work")
	requireOnly(t, safety.CheckRelay(relayAt(nakamoto.Dogecoin, misplaced), now), "block 5050000 of dogecoin is e7d45774")
	old := relayAt(nakamoto.Bitcoin, lastState(t, nakamoto.Bitcoin, "bitcoin-mainnet-headers-300384-306440.txt"))
	requireOnly(t, safety.CheckRelay(old, old.Tip.Time), "checkpoint with far less work")

	forged, contested := relay, relay
	forged.Tip, contested.Proposal = relaytypes.NewBlock(cheap), &relaytypes.Submission{}
	requireOnly(t, safety.CheckRelay(forged, now), "probably forged")
	requireOnly(t, safety.CheckRelay(contested, now), "a proposal pending")
}

func TestATestNetworkIsCalledOneAndRegtestIsSummedUp(t *testing.T) {
	relay := relayAt(nakamoto.DogecoinTestnet, nakamoto.DogecoinTestnet.Genesis())
	requireOnly(t, safety.CheckRelay(relay, relay.Tip.Time), "its coins are worthless")

	relay = relayAt(nakamoto.DogecoinRegtest, nakamoto.DogecoinRegtest.Genesis())
	relay.Id, relay.Params.Confirmations, relay.Params.Recency = 0, 3, 5
	require.Equal(t, []string{
		"This relay follows dogecoin-regtest, a test network: its coins are worthless, and anyone can mine its blocks.",
		"This relay has parameters that would be unsafe for real money: confirmations, recency, host_block_time.",
	}, safety.CheckRelay(relay, relay.Tip.Time.Add(100*day)))
}

func TestATrueHashDoesNotMakeATrueCheckpoint(t *testing.T) {
	network := regtesttest.Start(t, regtest.Options{})
	network.Mine(t, 12)
	state, err := evidence.New(network.Client).Checkpoint(t.Context(), 12)
	require.NoError(t, err)
	require.NoError(t, safety.CheckCheckpoint(t.Context(), network.Client, relayAt(nakamoto.DogecoinRegtest, state)))

	state.Times[5]--
	err = safety.CheckCheckpoint(t.Context(), network.Client, relayAt(nakamoto.DogecoinRegtest, state))
	require.ErrorIs(t, err, evidence.ErrDiverged)
	state.Height = 13
	err = safety.CheckCheckpoint(t.Context(), network.Client, relayAt(nakamoto.DogecoinRegtest, state))
	require.ErrorIs(t, err, evidence.ErrBehind)
}
