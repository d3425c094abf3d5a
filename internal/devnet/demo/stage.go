package demo

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// settings sets every figure that the scenes rely on, so that a change to config.yml does not break them.
const settings = `
accounts:
  - {name: validator, coins: [1000000000ustake]}
  - {name: relayer, coins: [6000000000ustake]}
  - {name: reporter, coins: [10000000ustake]}
  - {name: operator, coins: [1000000000ustake]}
  - {name: sponsor, coins: [10000000ustake]}
  - {name: hodler, coins: []}
  - {name: cheat, coins: [1000000000ustake]}
validators:
  - {name: validator, bonded: 100000000ustake, config: {consensus: {timeout_commit: 100ms}}}
faucet: {name: validator, coins: []}
source: {block_interval: 200ms}
relay: {confirmations: 3, recency: 12, margin: 2, deposit: 1000000000ustake, require_evidence: false, reward_bps: 100, response_time: 3s}
peg: {relay_tax: 1, min_lock: 100, min_burn: 100, voiding_fee_bps: 100, lock_window: 1h, unlock_window: 4s, grace_period: 1s}
sponsor: {name: sponsor, budget: [10000000ustake], gift: 100000ustake, fee: 1}
pools: [{collateral: 100000000ustake, y: 100, flat_fee: 3}]
bridges: []
`

const (
	confirmations  = 3
	poolID         = 1
	bridgeID       = 1
	sponsorAccount = "sponsor"
	hodlerAccount  = "hodler"
	cheatAccount   = "cheat"
)

// stage is the devnet and the cast.
type stage struct {
	*devnet.Devnet
	narrator

	// sourceTime dates the source's blocks, in Unix seconds. It stands still until a scene moves it.
	sourceTime atomic.Int64
	// accounts holds the address on the host of each holder that has one.
	accounts      map[holder]string
	hodler, cheat *host.Sender
	// The Hodler's and the Operator's own keys on the source, and that of the bridge's head, which is nil until
	// the bridge is reserved.
	hodlerKey, operatorKey, headKey *wallet.Key
	// denom is the pool's WOW[y].
	denom string
}

func (s *stage) start(ctx context.Context, home string) error {
	config, err := devnet.ParseConfig("the demo's settings", settings)
	if err != nil {
		return err
	}
	config.UseFreePorts()
	s.sourceTime.Store(time.Now().Unix())
	s.Devnet, err = devnet.Start(ctx, devnet.Options{
		Home: home, Config: config, SourceClock: func() time.Time { return time.Unix(s.sourceTime.Load(), 0) },
	})
	return err
}

// loadKeys finds the account and the keys of each role.
func (s *stage) loadKeys(ctx context.Context) error {
	s.accounts = map[holder]string{}
	senders := map[holder]*host.Sender{}
	for who, name := range map[holder]string{
		hodler: hodlerAccount, cheat: cheatAccount, sponsor: sponsorAccount,
		operator: devnet.OperatorAccount, relayer: devnet.RelayerAccount, reporter: devnet.ReporterAccount,
	} {
		sender, err := s.Host.Sender(name)
		if err != nil {
			return err
		}
		s.accounts[who], senders[who] = sender.Address(), sender
	}
	s.hodler, s.cheat = senders[hodler], senders[cheat]
	opened, err := s.Host.Pool(ctx, poolID)
	if err != nil {
		return err
	}
	s.denom, s.operatorKey = opened.Denom, s.Operator.Keys().Fee()
	if s.hodlerKey, err = wallet.NewKey(); err != nil {
		return err
	}
	return errors.Join(s.watch(ctx, s.hodlerKey), s.watch(ctx, s.operatorKey))
}

// watch has the source node list a key's coins.
func (s *stage) watch(ctx context.Context, key *wallet.Key) error {
	return s.Source.ImportAddress(ctx, s.address(key), true)
}

func (s *stage) address(key *wallet.Key) string { return key.Address(s.Source.Network()) }

func (s *stage) bridge(ctx context.Context) (bridgetypes.Bridge, error) {
	res, err := s.Host.Bridge.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: bridgeID})
	if err != nil {
		return bridgetypes.Bridge{}, fmt.Errorf("read bridge %d: %w", bridgeID, err)
	}
	return res.Bridge, nil
}

// asHodler sends a message from the Hodler's account and returns the response.
func asHodler[R proto.Message](ctx context.Context, s *stage, msg sdk.Msg) (R, error) {
	result, err := s.hodler.Send(ctx, msg)
	if err != nil {
		return *new(R), err
	}
	return host.Response[R](result)
}

// burn has the Hodler redeem tokens to its own source address.
func (s *stage) burn(ctx context.Context, amount int64) (bridgetypes.Withdrawal, error) {
	burned, err := asHodler[*bridgetypes.MsgBurnResponse](ctx, s, &bridgetypes.MsgBurn{
		Hodler: s.hodler.Address(), Amount: sdk.NewInt64Coin(s.denom, amount), Address: s.address(s.hodlerKey),
	})
	if err != nil {
		return bridgetypes.Withdrawal{}, fmt.Errorf("burn: %w", err)
	}
	if len(burned.Withdrawals) != 1 {
		return bridgetypes.Withdrawal{}, fmt.Errorf("the burn opened %d withdrawals, not one", len(burned.Withdrawals))
	}
	return burned.Withdrawals[0], nil
}

// awaitEnd waits for a withdrawal to end, which it must do in the given way.
func (s *stage) awaitEnd(ctx context.Context, w bridgetypes.Withdrawal, want bridgetypes.WithdrawalStatus) error {
	return s.await(ctx, func() (bool, error) {
		res, err := s.Host.Bridge.Withdrawal(ctx, &bridgetypes.QueryWithdrawalRequest{WithdrawalId: w.Id})
		if err != nil || res.Withdrawal.Status == bridgetypes.WithdrawalOpen && want == bridgetypes.WithdrawalDefaulted {
			return false, err
		}
		if res.Withdrawal.Status != want {
			return false, fmt.Errorf("withdrawal %s is %s, not %s", w.Id, res.Withdrawal.Status.Word(), want.Word())
		}
		return true, nil
	})
}

// await calls done at each host block until it reports true.
func (s *stage) await(ctx context.Context, done func() (bool, error)) error {
	for {
		height, err := s.Host.Height(ctx)
		if err != nil {
			return err
		}
		if finished, err := done(); finished || err != nil {
			return err
		}
		if err := s.Host.AwaitHeight(ctx, height+1); err != nil {
			return err
		}
	}
}

// audit runs the host's Audit query, which recomputes its totals, and fails unless they balance.
func (s *stage) audit(ctx context.Context) error {
	books, err := s.Host.Bridge.Audit(ctx, &bridgetypes.QueryAuditRequest{})
	if err != nil {
		return fmt.Errorf("audit: %w", err)
	}
	if !books.Balanced {
		return fmt.Errorf("the audit fails: %s", strings.Join(books.Problems, "; "))
	}
	supply, collateral := math.ZeroInt(), math.ZeroInt()
	for _, token := range books.Tokens {
		supply, collateral = supply.Add(token.Supply), collateral.Add(token.Collateral.Amount)
	}
	s.say("The audit balances: %s in circulation, backed by %s.", wow.format(supply.Int64()), stake.format(collateral.Int64()))
	return nil
}
