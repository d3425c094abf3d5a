package simulation

import (
	"math/rand"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// rates are the values of y. They are few, so that bridges share their queues.
var rates = []string{"100", "100", "7/3", "0.5"}

func randomCreationFee(r *rand.Rand) sdk.Coin {
	return sdk.NewInt64Coin(sdk.DefaultBondDenom, pick(r, 0, r.Int63n(100_000_000)))
}

// randomRelay returns a new source chain, and the message that relays it from its tip.
func (c *chain) randomRelay(r *rand.Rand, now time.Time) (*relaytypes.MsgCreateRelay, *sourceChain) {
	network := pick(r, nakamoto.DogecoinRegtest, nakamoto.BitcoinRegtest)
	p := relaytypes.DefaultRelayParams(network)
	p.Confirmations, p.Margin = between(r, 1, 3), between(r, 0, 2)
	p.Recency = p.Margin + between(r, 1, 3)
	p.MaxExtension = p.Confirmations + p.Recency + between(r, 5, 60)
	p.BlockInterval, p.HostBlockTime = time.Duration(between(r, 20, 60))*time.Minute, time.Duration(between(r, 50, 60))*time.Minute
	p.Deposit = sdk.NewInt64Coin(pick(r, collaterals...).denom, int64(between(r, 100_000, 1_000_000_000)))
	p.RequireEvidence, p.EvidenceLifetime = oneIn(r, 8), hours(r, 1, 24)
	p.PenaltyBps, p.RewardBps, p.DisputeFeeBps = between(r, 1, 10_000), between(r, 1, 4000), between(r, 1, 4000)
	p.MaxOpenDisputes = between(r, 1, 4)
	p.ResponseTime, p.EvidenceTime = hours(r, 1, 4), time.Duration(between(r, 1, 600))*time.Second
	p.DeepWindow, p.DeepDelay = p.VerificationWindow()+hours(r, 0, 4), hours(r, 1, 10)

	source := newSourceChain(c.t, r, network, p.BlockInterval, now)
	return &relaytypes.MsgCreateRelay{
		Creator: pick(r, c.users...).AddressBech32, Network: network.Name(), Checkpoint: source.best.Checkpoint().Bytes(), Params: p,
	}, source
}

func (c *chain) randomPeg(r *rand.Rand, coin collateral) *bridgetypes.MsgCreatePeg {
	relayID := uint64(1 + r.Intn(1+r.Intn(len(c.sources))))
	p := bridgetypes.DefaultPegParams(c.sources[relayID-1].best.Network)
	p.RelayTax = sourceCoins(between(r, 0, 2))
	p.MinLock, p.MinBurn = sourceCoins(between(r, 5, 50)), sourceCoins(between(r, 5, 50))
	p.MaxCapacityMultiple, p.VoidingFeeBps = between(r, 10, 100), pick(r, 0, 100, between(r, 1, 10_000))
	p.LockWindow, p.UnlockWindow, p.CloseNotice, p.GracePeriod = hours(r, 4, 16), hours(r, 2, 12), hours(r, 1, 12), hours(r, 1, 4)
	return &bridgetypes.MsgCreatePeg{
		Creator: pick(r, c.users...).AddressBech32, RelayId: relayID, CollateralDenom: coin.denom, CollateralDecimals: coin.decimals, Params: p,
	}
}
