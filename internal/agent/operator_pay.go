package agent

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/noderpc"
	"github.com/wowbridge/wowbridge/internal/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// payRound is one round's view of what an Operator owes.
//
// A withdrawal is paid only if no saved payment names it and no transaction in the source's chain or
// mempool settles it. Either check alone would do in most cases: the first covers a payment that the
// node has lost, the second a file that was.
type payRound struct {
	*Operator
	peg  bridgetypes.Peg
	node noderpc.ChainInfo
	// open holds its open withdrawals, by id.
	open map[string]bridgetypes.Withdrawal

	file  *stateFile[[]savedPayment]
	saved []savedPayment
}

func (o *Operator) payWithdrawals(ctx context.Context, peg bridgetypes.Peg, bridges []bridgetypes.Bridge) (err error) {
	r := payRound{Operator: o, peg: peg, open: map[string]bridgetypes.Withdrawal{}}
	owed, err := r.loadWithdrawals(ctx, bridges)
	if err != nil || len(r.open) == 0 {
		return err
	}
	if r.file, r.saved, err = openState[[]savedPayment](o.config.Dir, "operator", peg); err != nil {
		return err
	}
	if err := r.lookAtSource(ctx); err != nil {
		return err
	}
	err = r.followSaved(ctx)
	for _, bridge := range bridges {
		unpaid := slices.DeleteFunc(owed[bridge.Id], func(w bridgetypes.Withdrawal) bool { return !r.needsPayment(w) })
		for batch := range slices.Chunk(unpaid, bridgetypes.MaxSettlementsPerMemo) {
			if failure := r.pay(ctx, o.heads[bridge.Head], batch); failure != nil {
				err = errors.Join(err, fmt.Errorf("pay withdrawal %s of bridge %d: %w", batch[0].Id, bridge.Id, failure))
				break
			}
		}
	}
	return err
}

// loadWithdrawals fills in r.open, and returns the same withdrawals by bridge, oldest first.
func (r *payRound) loadWithdrawals(ctx context.Context, bridges []bridgetypes.Bridge) (map[uint64][]bridgetypes.Withdrawal, error) {
	owed := map[uint64][]bridgetypes.Withdrawal{}
	if !slices.ContainsFunc(bridges, func(b bridgetypes.Bridge) bool { return b.Ledger.Owed.IsPositive() }) {
		return owed, nil
	}
	all, err := r.env.Host.Withdrawals(ctx, bridgetypes.QueryWithdrawalsRequest{PegId: r.peg.Id, Status: bridgetypes.WithdrawalOpen})
	if err != nil {
		return nil, fmt.Errorf("list the open withdrawals: %w", err)
	}
	for _, w := range all {
		if slices.ContainsFunc(bridges, func(b bridgetypes.Bridge) bool { return b.Id == w.BridgeId }) {
			r.open[w.Id], owed[w.BridgeId] = w, append(owed[w.BridgeId], w)
		}
	}
	return owed, nil
}

// lookAtSource brings the index of payments up to date, back to the oldest open withdrawal.
func (r *payRound) lookAtSource(ctx context.Context) (err error) {
	if r.node, err = r.env.Node.ChainInfo(ctx); err != nil {
		return fmt.Errorf("read the source node's state: %w", err)
	}
	if r.node.Syncing {
		return errors.New("the source node is still syncing, and may not show a payment that was made")
	}
	var oldest time.Time
	for _, w := range r.open {
		if burned := w.Deadline.Due.Add(-r.peg.Params.UnlockWindow); oldest.IsZero() || burned.Before(oldest) {
			oldest = burned
		}
	}
	// A block that was in the history before a burn cannot name its withdrawals.
	before, err := r.env.Host.HistoryHeightAt(ctx, r.peg.RelayId, oldest)
	if err != nil {
		return fmt.Errorf("read the history: %w", err)
	}
	if err := r.seen.update(ctx, r.env.Node, r.peg.MemoTag, before+1); err != nil {
		return fmt.Errorf("look for earlier payments: %w", err)
	}
	return nil
}

// isTimely reports whether a payment made now would reach the history before the deadline passes.
// A late one would cost both the coins and the escrow.
func (r *payRound) isTimely(w bridgetypes.Withdrawal) bool {
	return !r.node.MedianTime.After(w.Deadline.Due)
}

func (r *payRound) needsPayment(w bridgetypes.Withdrawal) bool {
	return r.isTimely(w) && !r.seen.settles(w) &&
		!slices.ContainsFunc(r.saved, func(p savedPayment) bool { return slices.Contains(p.Withdrawals, w.Id) })
}

// pay signs one payment for the withdrawals, saves it and broadcasts it.
func (r *payRound) pay(ctx context.Context, head *wallet.Key, withdrawals []bridgetypes.Withdrawal) (err error) {
	var payment wallet.HeadPayment
	var memo bridgetypes.Memo
	var record savedPayment
	for index, w := range withdrawals {
		id, idErr := bridgetypes.ParseWithdrawalID(w.Id)
		script, err := r.env.Node.Network().AddressScript(w.Address)
		if err := errors.Join(idErr, err); err != nil {
			return err
		}
		payment.Payments = append(payment.Payments, wire.NewTxOut(w.Amount.Int64(), script))
		memo.Settlements = append(memo.Settlements, bridgetypes.Settlement{Withdrawal: id, Output: uint16(index)})
		record.Withdrawals = append(record.Withdrawals, w.Id)
	}
	if payment.Memo, err = memo.Encode(r.peg.MemoTag); err != nil {
		return err
	}
	if payment.Funds, err = r.funds(ctx, head); err != nil {
		return err
	}
	signed, err := wallet.PayFromHead(payment)
	if _, tooLarge := errors.AsType[*wallet.TooLargeError](err); tooLarge {
		return r.consolidate(ctx, payment.Funds)
	} else if errors.Is(err, wallet.ErrInsufficientFunds) {
		return fmt.Errorf("send coins for fees to %s: %w", r.feeKey.Address(r.env.Node.Network()), err)
	} else if err != nil {
		return err
	}

	record.Tx = savedTx{signed.Tx}
	r.saved = append(r.saved, record)
	if err := r.file.save(r.saved); err != nil {
		return err
	}
	txid, err := r.env.Node.SendTransaction(ctx, signed.Tx)
	if err == nil {
		r.env.Log.Info("paid", "withdrawals", record.Withdrawals, "txid", txid.String())
	}
	return err
}

// consolidate merges a head's coins, so that a later round's payment fits. It moves nothing out of
// the head, so it needs no record.
func (r *payRound) consolidate(ctx context.Context, funds wallet.Funds) error {
	signed, err := wallet.Consolidate(funds)
	if err != nil {
		return err
	}
	txid, err := r.env.Node.SendTransaction(ctx, signed.Tx)
	if err == nil {
		r.env.Log.Info("merged a head's coins", "txid", txid.String())
	}
	return err
}

func (r *payRound) funds(ctx context.Context, head *wallet.Key) (funds wallet.Funds, err error) {
	funds = wallet.Funds{HeadChange: head.Script(), FeeChange: r.feeKey.Script()}
	if funds.HeadCoins, err = r.coins(ctx, head); err != nil {
		return funds, err
	}
	funds.FeeCoins, err = r.coins(ctx, r.feeKey)
	return funds, err
}

// coins returns a key's confirmed coins, and the change of saved payments. Whoever sent any other
// unconfirmed coin could take it back, and void a payment with it.
func (r *payRound) coins(ctx context.Context, key *wallet.Key) ([]wallet.Coin, error) {
	address, err := r.watch(ctx, key)
	if err != nil {
		return nil, err
	}
	outputs, err := r.env.Node.ListUnspent(ctx, 0, address)
	if err != nil {
		return nil, fmt.Errorf("list the coins of %s: %w", address, err)
	}
	var coins []wallet.Coin
	for _, output := range outputs {
		if output.Confirmations > 0 || slices.ContainsFunc(r.saved, func(p savedPayment) bool { return p.Tx.TxHash() == output.OutPoint.Hash }) {
			coins = append(coins, wallet.Coin{OutPoint: output.OutPoint, Value: output.Value, Key: key})
		}
	}
	return coins, nil
}
