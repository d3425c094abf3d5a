package escrow

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Prove records that a deal is paid. Anyone may call it, and after a cut someone must do so again.
func (k *Keeper) Prove(ctx context.Context, id uint64, proof relaytypes.TransactionProof) error {
	deal, err := k.deal(ctx, id)
	if err != nil {
		return err
	}
	view, err := k.viewOf(ctx, deal)
	if err != nil {
		return err
	}
	if view.paid {
		return ErrPaid // or the seller could start the buyer's wait over and over
	}
	tx, block, err := k.source.VerifyTransaction(ctx, deal.RelayID, proof)
	if err != nil {
		return err
	}
	if err := k.checkPays(ctx, tx, deal); err != nil {
		return err
	}
	// A late payment to a bridge mints only if its pool has room, so the seller might get nothing for it.
	if deal.BridgeID != 0 && int64(block.State.MedianTime()) > deal.Deadline.Unix() {
		return fmt.Errorf("%w: the transaction's block is beyond the deadline", ErrUnpaid)
	}
	deal.Payment = &Payment{Height: block.State.Height, Cuts: view.standing.Cuts, ProvedAt: view.now}
	return k.deals.Set(ctx, id, deal)
}

// checkPays reads only the first OP_RETURN, as x/bridge does. So one payment serves one deal, and
// cannot also settle a withdrawal.
func (k *Keeper) checkPays(ctx context.Context, tx *wire.MsgTx, deal Deal) error {
	memo, err := txscript.NullDataScript(deal.Memo)
	if err != nil {
		return err
	}
	first := slices.IndexFunc(tx.TxOut, func(out *wire.TxOut) bool { return bytes.HasPrefix(out.PkScript, []byte{txscript.OP_RETURN}) })
	if first < 0 || !bytes.Equal(tx.TxOut[first].PkScript, memo) {
		return fmt.Errorf("%w: the transaction's first memo is not %x", ErrUnpaid, deal.Memo)
	}
	payee, err := k.payeeScript(ctx, deal.Terms)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(tx.TxOut, func(out *wire.TxOut) bool { return out.Value >= deal.Price && bytes.Equal(out.PkScript, payee) }) {
		return fmt.Errorf("%w: no output pays %d to %s", ErrUnpaid, deal.Price, deal.Address)
	}
	return nil
}

func (k *Keeper) payeeScript(ctx context.Context, terms Terms) ([]byte, error) {
	relay, err := k.source.Relay(ctx, terms.RelayID)
	if err != nil {
		return nil, err
	}
	network, err := relaytypes.ParseNetwork(relay.Network)
	if err != nil {
		return nil, err
	}
	script, err := network.AddressScript(terms.Address)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return script, nil
}
