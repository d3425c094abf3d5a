package types

import (
	"strings"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Bounds on a relay's parameters. They keep arithmetic and stored data in range; they do not make a
// relay safe.
const (
	maxBlockCount       = 10_000
	maxExtension        = 1 << 20
	minInterval         = 10 * time.Millisecond
	maxInterval         = time.Hour
	maxEvidenceLifetime = 30 * 24 * time.Hour
	maxOpenDisputes     = 16
	maxDeepTime         = 365 * 24 * time.Hour
)

// DefaultParams returns the module's settings on a new chain.
func DefaultParams() Params {
	return Params{CreationFee: sdk.NewInt64Coin(sdk.DefaultBondDenom, 10_000_000)}
}

// Validate checks the module's settings.
func (p Params) Validate() error {
	if err := modkit.CheckFee("creation_fee", p.CreationFee); err != nil {
		return ErrInvalidParams.Wrap(err.Error())
	}
	return nil
}

// DefaultRelayParams returns the paper's suggested values for a relay of the network.
func DefaultRelayParams(network *nakamoto.Network) RelayParams {
	return RelayParams{
		Confirmations:    10,
		Recency:          20,
		Margin:           2,
		BlockInterval:    network.BlockInterval(),
		HostBlockTime:    6 * time.Second,
		Deposit:          sdk.NewInt64Coin(sdk.DefaultBondDenom, 1_000_000_000),
		MaxExtension:     10_000,
		EvidenceLifetime: 24 * time.Hour,
		PenaltyBps:       1000,
		RewardBps:        100,
		DisputeFeeBps:    100,
		MaxOpenDisputes:  3,
		ResponseTime:     time.Hour,
		EvidenceTime:     10 * time.Second,
		DeepWindow:       24 * time.Hour,
		DeepDelay:        72 * time.Hour,
	}
}

// Validate checks the parameters of a relay of the network.
func (p RelayParams) Validate(network *nakamoto.Network) error {
	if err := modkit.CheckCoin("deposit", p.Deposit); err != nil {
		return ErrInvalidParams.Wrap(err.Error())
	}
	switch {
	case p.Deposit.IsZero():
		return ErrInvalidParams.Wrap("deposit must be positive")
	case p.Confirmations < 1 || p.Confirmations > maxBlockCount:
		return ErrInvalidParams.Wrapf("confirmations must be from 1 to %d", maxBlockCount)
	case p.Recency <= p.Margin || p.Recency > maxBlockCount:
		return ErrInvalidParams.Wrapf("recency must be above margin and at most %d", maxBlockCount)
	case p.MaxExtension <= p.Confirmations+p.Recency || p.MaxExtension > maxExtension:
		return ErrInvalidParams.Wrapf("max_extension must be above confirmations + recency and at most %d", maxExtension)
	case p.BlockInterval != network.BlockInterval() && !strings.HasSuffix(network.Name(), "-regtest"):
		return ErrInvalidParams.Wrapf("block_interval must be %s on %s", network.BlockInterval(), network.Name())
	case p.BlockInterval < minInterval || p.BlockInterval > maxInterval:
		return ErrInvalidParams.Wrapf("block_interval must be from %s to %s", minInterval, maxInterval)
	case p.HostBlockTime < minInterval || p.HostBlockTime > maxInterval:
		return ErrInvalidParams.Wrapf("host_block_time must be from %s to %s", minInterval, maxInterval)
	case p.EvidenceLifetime <= 0 || p.EvidenceLifetime > maxEvidenceLifetime:
		return ErrInvalidParams.Wrapf("evidence_lifetime must be positive and at most %s", maxEvidenceLifetime)
	}
	return p.validateChallenges()
}

// validateChallenges checks the parameters of challenges and of the deep modes.
func (p RelayParams) validateChallenges() error {
	switch {
	case max(p.PenaltyBps, p.RewardBps, p.DisputeFeeBps) > modkit.WholeBps:
		return ErrInvalidParams.Wrapf("penalty_bps, reward_bps and dispute_fee_bps must be at most %d", modkit.WholeBps)
	case p.Penalty().IsZero() || p.Reward().IsZero() || p.DisputeFee().IsZero():
		return ErrInvalidParams.Wrap("the penalty, the reward and the dispute fee must each come to at least one unit of the deposit")
	case !p.BlockFee().IsPositive():
		return ErrInvalidParams.Wrap("after the reward and the dispute fee, the deposit must cover at least one unit for each block of max_extension")
	case p.MaxOpenDisputes < 1 || p.MaxOpenDisputes > maxOpenDisputes:
		return ErrInvalidParams.Wrapf("max_open_disputes must be from 1 to %d", maxOpenDisputes)
	case p.DisputeTiming().Validate(uint64(p.MaxExtension)) != nil:
		return ErrInvalidParams.Wrap("response_time and evidence_time must be positive, and keep a dispute under five years")
	case p.DeepWindow < p.VerificationWindow() || p.DeepWindow > maxDeepTime:
		return ErrInvalidParams.Wrapf("deep_window must be from the Verification window to %s", maxDeepTime)
	case p.DeepDelay <= 0 || p.DeepDelay > maxDeepTime:
		return ErrInvalidParams.Wrapf("deep_delay must be positive and at most %s", maxDeepTime)
	}
	return nil
}
