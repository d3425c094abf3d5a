package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// TransferKind says which way a Transfer moves coins.
type TransferKind string

// The kinds of transfer.
const (
	// TopUp moves coins from the fee address to a head.
	TopUp TransferKind = "top-up"
	// SweepHeads moves what is the Operator's own from heads to an address.
	SweepHeads TransferKind = "sweep"
	// SweepFees empties the fee address.
	SweepFees TransferKind = "sweep-fees"
)

// Transfer is a move of the Operator's own coins that its owner asks for. It is saved with its transaction, so that
// it is made again if that must be replaced.
type Transfer struct {
	Kind TransferKind `json:"kind"`
	// Bridges names the heads. A top-up names one, and a sweep that names none takes from all.
	Bridges []uint64 `json:"bridges,omitempty"`
	// Amount is a top-up's. Zero stands for what the head lacks.
	Amount int64 `json:"amount,omitempty"`
	// To is a sweep's address.
	To string `json:"to,omitempty"`
	// Unminted makes a sweep also take what others have paid and has not minted, so that the owner can return it.
	Unminted bool `json:"unminted,omitempty"`
}

// Sent describes a transaction of a Transfer. Amounts are in base units.
type Sent struct {
	Txid string
	To   string
	// Amount is what arrives, and Fee what the miner gets.
	Amount, Fee int64
}

// Transfer makes a transfer as the next transactions of the Operator's chain. It may run beside another process's
// rounds. With an error it still returns what it has sent.
func (o *Operator) Transfer(ctx context.Context, t Transfer) (sent []Sent, err error) {
	err = o.takeTurn(ctx, func(r *round) error {
		if slices.ContainsFunc(r.outbox.pending, r.mustBeCancelled) {
			return errors.New("an unconfirmed payment must be cancelled first: run `wowd agent operator`, and try again")
		}
		if err := r.rebroadcast(ctx); err != nil {
			return err
		}
		if t.Unminted {
			// A decline is final, so it must not come before a refusal of the address.
			if _, err := r.checkDestination(ctx, t.To); err != nil {
				return err
			}
			if err := r.declineAll(ctx, t.Bridges); err != nil {
				return err
			}
		}
		sent, err = r.transfer(ctx, t)
		return err
	})
	switch {
	case errors.Is(err, errWait):
		err = fmt.Errorf("%w: check what has confirmed after the source's next block, and run the command again if need be", err)
	case errors.Is(err, errChanged):
		err = fmt.Errorf("%w: try again", err)
	case errors.Is(err, wallet.ErrInsufficientFunds):
		err = fmt.Errorf("the fee address %s holds too little: pay it, and wait for a block: %w", o.feeAddress(), err)
	}
	return sent, err
}

func (r *round) transfer(ctx context.Context, t Transfer) (_ []Sent, err error) {
	if t.Kind != TopUp {
		if t.To, err = r.checkDestination(ctx, t.To); err != nil {
			return nil, err
		}
	}
	switch t.Kind {
	case TopUp:
		return r.topUp(ctx, t)
	case SweepHeads:
		return r.sweep(ctx, t)
	case SweepFees:
		return r.sweepFees(ctx, t)
	}
	return nil, fmt.Errorf("%.40q is no kind of transfer", t.Kind)
}

// checkDestination returns an address in its usual spelling. It refuses a head, where the coins would be another
// Operator's, or back a bridge again.
func (r *round) checkDestination(ctx context.Context, address string) (string, error) {
	address, err := display.ParseLaterPayee(r.keys.network, "the address", address)
	if err != nil {
		return "", err
	}
	res, err := r.env.Host.Bridge.BridgeByHead(ctx, &bridgetypes.QueryBridgeByHeadRequest{PegId: r.peg.Id, Head: address})
	if errors.Is(err, bridgetypes.ErrBridgeNotFound) {
		return address, nil
	} else if err != nil {
		return "", fmt.Errorf("look up %s: %w", address, err)
	}
	return "", fmt.Errorf("%s is the head of bridge %d: sweep to an address of your own wallet", address, res.Bridge.Id)
}

// namedBridges returns bridges whose heads a transfer may use.
func (r *round) namedBridges(ids []uint64) (bridges []*bridgetypes.Bridge, _ error) {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		switch bridge := r.bridges.byID[id]; {
		case bridge == nil:
			return nil, fmt.Errorf("this agent runs no bridge %d on peg %d", id, r.peg.Id)
		case !isPastCrossing(bridge):
			return nil, fmt.Errorf("bridge %d is %s, so a payment to its head could still count towards its crossing", id, bridge.Status.Word())
		default:
			bridges = append(bridges, bridge)
		}
	}
	return bridges, nil
}

func (r *round) topUp(ctx context.Context, t Transfer) ([]Sent, error) {
	bridges, err := r.namedBridges(t.Bridges)
	if err != nil {
		return nil, err
	} else if len(bridges) != 1 {
		return nil, errors.New("a top-up names one bridge")
	}
	bridge, amount := bridges[0], t.Amount
	if amount == 0 {
		if amount, err = r.missingAt(ctx, bridge); err != nil {
			return nil, err
		} else if amount == 0 {
			return nil, fmt.Errorf("the head of bridge %d lacks nothing, counting unconfirmed top-ups: give an amount to pay it anyway", bridge.Id)
		}
		amount = max(amount, r.policy.MinOutput())
	}
	signed, err := r.payFromFeeAddress(bridge.Head, amount, ownMemo(r.peg))
	if err != nil {
		return nil, err
	}
	if err := r.saveAndBroadcast(ctx, signed, purpose{Transfer: &t}, "topped up a head", "bridge", bridge.Id, "amount", r.formatCoins(amount)); err != nil {
		return nil, err
	}
	return []Sent{sentBy(signed, bridge.Head)}, nil
}

func (r *round) payFromFeeAddress(to string, amount int64, memo []byte) (*wallet.Signed, error) {
	script, err := r.keys.network.AddressScript(to)
	if err != nil {
		return nil, err
	}
	return wallet.PayFromHead(wallet.HeadPayment{
		Funds:    r.outbox.unspent.funds(coinbook.FeeKey, nil, r.outbox.fees),
		Payments: []*wire.TxOut{wire.NewTxOut(amount, script)}, Memo: memo, CoverShortfall: true,
	})
}

// sentBy describes a transaction whose first output is the transfer.
func sentBy(signed *wallet.Signed, to string) Sent {
	return Sent{Txid: signed.Tx.TxHash().String(), To: to, Amount: signed.Tx.TxOut[0].Value, Fee: signed.Fee}
}
