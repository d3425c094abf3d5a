package keeper

import (
	"cmp"
	"context"
	"errors"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (k msgServer) Register(ctx context.Context, msg *types.MsgRegister) (*types.MsgRegisterResponse, error) {
	crosser, err := k.vault.Payee("crosser", msg.Crosser)
	if err != nil {
		return nil, err
	}
	recipient, err := k.vault.Payee("recipient", cmp.Or(msg.Recipient, msg.Crosser))
	if err != nil {
		return nil, err
	}
	b, err := k.loadBridge(ctx, msg.BridgeId)
	if err != nil {
		return nil, err
	}
	registration, err := b.newRegistration(msg)
	if err != nil {
		return nil, err
	}
	registration.Crosser, registration.Recipient = crosser.String(), recipient.String()
	if registration.Deadline, err = k.newDeadline(ctx, b.peg, b.peg.Params.LockWindow); err != nil {
		return nil, err
	}
	deposit := b.peg.Collateral(registration.Deposit)
	if err := k.vault.Collect(ctx, crosser, deposit); err != nil {
		return nil, err
	}
	b.Status, b.Registration = types.BridgeRegistered, &registration
	if err := k.saveBridge(ctx, b); err != nil {
		return nil, err
	}
	return &types.MsgRegisterResponse{Head: b.Head, Deposit: deposit, Deadline: registration.Deadline}, modkit.Emit(ctx, b.registeredEvent())
}

func (b *bridge) registeredEvent() *types.EventRegistered {
	r := b.Registration
	return &types.EventRegistered{BridgeId: b.Id, Crosser: r.Crosser, Recipient: r.Recipient, Amount: r.Amount, Deadline: r.Deadline}
}

// newRegistration checks what a Crosser asks for and builds the registration. The caller sets its accounts and
// deadline.
func (b *bridge) newRegistration(msg *types.MsgRegister) (types.Registration, error) {
	r := types.Registration{Amount: msg.Amount, LockBounty: modkit.OrZero(msg.LockBounty), Paid: math.ZeroInt()}
	switch err := errors.Join(modkit.CheckAmount("amount", r.Amount), modkit.CheckAmount("lock_bounty", r.LockBounty)); {
	case b.Mode != types.CrossByRegistration:
		return r, types.ErrWrongMode.Wrapf("bridge %d takes no registration", b.Id)
	case b.Status != types.BridgeOpen:
		return r, b.wrongStatus("register")
	case err != nil:
		return r, types.ErrInvalidAmount.Wrap(err.Error())
	}
	if _, err := b.checkLock(r.Amount, r.LockBounty); err != nil {
		return r, types.ErrInvalidAmount.Wrap(err.Error())
	}
	r.Deposit = b.peg.Params.RegistrationDeposit(b.price, r.Amount)
	var err error
	if msg.RefundAddress != "" {
		r.RefundAddress, err = types.ParseAddress(b.peg.network, "refund_address", msg.RefundAddress)
	}
	return r, err
}

func (k msgServer) CompleteCrossing(ctx context.Context, msg *types.MsgCompleteCrossing) (*types.MsgCompleteCrossingResponse, error) {
	crosser, err := modkit.ParseAccount("crosser", msg.Crosser)
	if err != nil {
		return nil, err
	}
	b, err := k.loadBridge(ctx, msg.BridgeId)
	if err != nil {
		return nil, err
	}
	minPaid := modkit.OrZero(msg.MinPaid)
	switch err := modkit.CheckAmount("min_paid", minPaid); {
	case err != nil:
		return nil, types.ErrInvalidAmount.Wrap(err.Error())
	case b.Status != types.BridgeRegistered:
		return nil, b.wrongStatus("complete a crossing")
	case b.Pool != nil && b.Registration.Recipient != crosser.String():
		// A sponsor could otherwise end it just before the payment is reported, and leave the coins with the Operator.
		return nil, types.ErrNotRecipient.Wrapf("only %s may end the crossing of bridge %d early", b.Registration.Recipient, b.Id)
	case b.Pool == nil && b.Registration.Crosser != crosser.String():
		return nil, types.ErrNotCrosser.Wrapf("bridge %d is reserved by %s", b.Id, b.Registration.Crosser)
	case b.Registration.Paid.LT(minPaid):
		return nil, types.ErrUnderpaid.Wrapf("%s so far", b.peg.format(b.Registration.Paid))
	}
	if err := k.checkReportsComplete(ctx, b.peg, "complete a crossing"); err != nil {
		return nil, err
	}
	if err := k.endRegistration(ctx, b); err != nil {
		return nil, err
	}
	if err := k.makeSponsorWhole(ctx, b, crosser); err != nil {
		return nil, err
	}
	return &types.MsgCompleteCrossingResponse{Minted: b.Token(b.Ledger.Minted)}, k.saveBridge(ctx, b)
}

// makeSponsorWhole has a recipient that ends a crossing early repay the voiding fee to whoever reserved for it. It
// could otherwise burn that deposit for nothing, and have its payment mint as a later one with no sponsor's fee.
func (k *Keeper) makeSponsorWhole(ctx context.Context, b *bridge, endedBy sdk.AccAddress) error {
	r := b.Registration
	if endedBy.String() == r.Crosser {
		return nil
	}
	fee := b.peg.Collateral(r.VoidingFee())
	if err := k.vault.Collect(ctx, endedBy, fee); err != nil {
		return errorsmod.Wrapf(err, "to end the crossing early, repay the voiding fee of %s to %s", fee, r.Crosser)
	}
	return k.vault.Pay(ctx, r.Crosser, fee)
}

// creditRegistration counts a payment, and completes the crossing once the amount is reached.
func (k *Keeper) creditRegistration(ctx context.Context, b *bridge, payment types.Payment) error {
	r := b.Registration
	r.Paid = r.Paid.Add(payment.Amount)
	if r.LargestPayment == nil || payment.Amount.GT(r.LargestPayment.Amount) {
		r.LargestPayment = &payment
	}
	if r.Paid.LT(r.Amount) {
		return nil
	}
	return k.endRegistration(ctx, b)
}

// uncredit takes back a payment whose block has left the history before it minted anything.
func (b *bridge) uncredit(output types.Output) {
	r := b.Registration
	r.Paid = r.Paid.SubRaw(output.Value)
	switch {
	case r.Paid.IsZero():
		r.LargestPayment = nil
	case r.LargestPayment.Txid == output.Txid:
		// Keep the record until another payment replaces it, because it names the Relayer and the Reporter to be
		// paid.
		r.LargestPayment.Amount = math.ZeroInt()
	}
}

// endRegistration refunds the deposit less the voiding fee, then mints what was paid. If nothing was paid it
// closes the bridge, because a late payment must not mint to a second Crosser.
func (k *Keeper) endRegistration(ctx context.Context, b *bridge) error {
	r := b.Registration
	fee := b.peg.Collateral(r.VoidingFee())
	refund := b.peg.Collateral(r.Deposit.Sub(fee.Amount))
	if err := k.vault.Pay(ctx, r.Crosser, refund); err != nil {
		return err
	}
	if err := k.vault.Forfeit(ctx, fee); err != nil {
		return err
	}
	if err := modkit.Emit(ctx, &types.EventRegistrationEnded{BridgeId: b.Id, Crosser: r.Crosser, Refunded: refund, VoidingFee: fee}); err != nil {
		return err
	}
	if r.Paid.IsPositive() {
		return k.cross(ctx, b, crossing{recipient: r.Recipient, paid: r.Paid, lockBounty: r.LockBounty, largest: *r.LargestPayment})
	}
	if _, err := k.endSponsorship(ctx, b, nil); err != nil {
		return err
	}
	return k.close(ctx, b)
}
