package sponsor

import (
	"context"
	"errors"
	"slices"

	errorsmod "cosmossdk.io/errors"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// One key sends one transaction in a block, so the requests that wait for it share a transaction.
const maxQueued, maxBatch = 1000, 50

// job is a reservation that a visitor waits for.
type job struct {
	offer guide.Offer
	// abandoned is closed when the visitor stops waiting.
	abandoned <-chan struct{}
	done      chan outcome
}

type outcome struct {
	bridgeID uint64
	err      error
}

// stake returns the deposit and the gift. The deposit depends only on y and the amount, so another pool asks no more.
func (j *job) stake() sdk.Coins {
	stake := sdk.NewCoins(j.offer.Deposit)
	if j.offer.Gift != nil {
		stake = stake.Add(*j.offer.Gift)
	}
	return stake
}

func (j *job) isAbandoned() bool {
	select {
	case <-j.abandoned:
		return true
	default:
		return false
	}
}

func (s *Service) enqueue(ctx context.Context, offer guide.Offer) (bridgeID uint64, _ error) {
	j := &job{offer: offer, abandoned: ctx.Done(), done: make(chan outcome, 1)}
	select {
	case s.queue <- j:
	default:
		return 0, refusal(sponsorship.Unavailable, "too many visitors are waiting: try again in a minute")
	}
	select {
	case result := <-j.done:
		return result.bridgeID, result.err
	case <-s.stopped:
		return 0, refusal(sponsorship.Unavailable, "the sponsor is stopping")
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func (s *Service) serveQueue(ctx context.Context) {
	defer close(s.stopped)
	for {
		var batch []*job
		select {
		case <-ctx.Done():
			return
		case first := <-s.queue:
			batch = append(batch, first)
		}
		if err := s.collectReturns(ctx); err != nil {
			s.config.Log.Warn("the sponsor could not see which deposits have come back", "error", display.Error(err))
		}
		for len(batch) < maxBatch && len(s.queue) > 0 {
			batch = append(batch, <-s.queue)
		}
		s.serveBatch(ctx, batch)
	}
}

// serveBatch answers every job. One refused reservation fails its whole transaction, so it then tries each half.
func (s *Service) serveBatch(ctx context.Context, batch []*job) {
	batch = slices.DeleteFunc(slices.Clone(batch), (*job).isAbandoned)
	if len(batch) == 0 {
		return
	}
	bridges, err := s.send(ctx, batch)
	_, refused := errors.AsType[*errorsmod.Error](err)
	if len(batch) > 1 && (refused || errors.Is(err, errOverBudget)) && !errors.Is(err, host.ErrOutcomeUnknown) {
		s.serveBatch(ctx, batch[:len(batch)/2])
		s.serveBatch(ctx, batch[len(batch)/2:])
		return
	}
	for i, j := range batch {
		if err != nil {
			j.done <- outcome{err: err}
		} else {
			j.done <- outcome{bridgeID: bridges[i]}
		}
	}
}

// send makes the reservations in one transaction, within the budget, and returns their bridges.
func (s *Service) send(ctx context.Context, batch []*job) (bridges []uint64, _ error) {
	var msgs []sdk.Msg
	var stakes sdk.Coins
	for _, j := range batch {
		msgs, stakes = append(msgs, j.offer.Message()), stakes.Add(j.stake()...)
	}
	if !s.budget.covers(stakes) {
		return nil, errOverBudget
	}
	// The sender may sign several times. The messages run at most once, but each transaction may pay its fee.
	staked := false
	chargeAtSigning := func(_ string, _ keyring.KeyType, tx client.TxBuilder) error {
		cost := tx.GetTx().GetFee()
		if !staked {
			cost = cost.Add(stakes...)
		}
		err := s.budget.charge(cost)
		staked = staked || err == nil
		return err
	}
	sender, err := s.chain.SenderWith(clienttx.Factory{}.
		WithTxConfig(s.conn.TxConfig).WithKeybase(s.conn.Keyring).WithChainID(s.conn.ChainID).WithFromName(s.config.Key).
		WithGasPrices(s.config.GasPrices.String()).WithPreprocessTxHook(chargeAtSigning))
	if err != nil {
		return nil, err
	}
	if s.config.GasPrices == nil {
		sender.PayNodePrice(s.config.PriceCap)
	}
	result, err := sender.Send(ctx, msgs...)
	// A transaction that is in a block with no error of the chain's has run, even if its result is unreadable.
	_, refused := errors.AsType[*errorsmod.Error](err)
	switch {
	case !staked || errors.Is(err, host.ErrOutcomeUnknown) || err != nil && result.Height != 0 && !refused:
		return nil, err
	case err != nil:
		s.budget.refund(stakes)
	default:
		for _, response := range result.Responses {
			bridges = append(bridges, response.(*types.MsgReserveResponse).BridgeId)
		}
		s.budget.Open = append(s.budget.Open, bridges...)
		s.config.Log.Info("the sponsor reserved", "bridges", bridges, "used", s.budget.Used.String(), "budget", s.budget.limit.String())
	}
	// The file already overstates what is used, so failing to correct it only wastes budget.
	if saveErr := s.budget.save(); saveErr != nil {
		s.config.Log.Warn("the sponsor could not save its state", "error", display.Error(saveErr))
	}
	return bridges, err
}

// collectReturns puts back in the budget the deposits and gifts that ended reservations have returned.
func (s *Service) collectReturns(ctx context.Context) error {
	if len(s.budget.Open) == 0 {
		return nil
	}
	running, err := s.chain.Bridges(ctx, types.QueryBridgesRequest{Crosser: s.fixedTerms.Address, Status: types.BridgeRegistered})
	if err != nil {
		return err
	}
	isRunning := map[uint64]bool{}
	for _, b := range running {
		isRunning[b.Id] = true
	}
	for _, id := range slices.DeleteFunc(slices.Clone(s.budget.Open), func(id uint64) bool { return isRunning[id] }) {
		res, err := s.chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: id})
		if err != nil {
			return err
		}
		b := res.Bridge
		if b.Status == types.BridgeRegistered || b.Registration.GetReservation() == nil || b.Registration.Crosser != s.fixedTerms.Address {
			continue
		}
		peg, err := s.chain.Peg(ctx, b.PegId)
		if err != nil {
			return err
		}
		s.budget.end(b, peg)
	}
	return nil // the next charge saves it
}
