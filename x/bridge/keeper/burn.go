package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func (k msgServer) Burn(ctx context.Context, msg *types.MsgBurn) (*types.MsgBurnResponse, error) {
	hodler, err := k.vault.Payee("hodler", msg.Hodler)
	if err != nil {
		return nil, err
	}
	token, err := wowtypes.ParseDenom(msg.Amount.Denom)
	if err != nil {
		return nil, err
	}
	p, err := k.loadPeg(ctx, token.PegId)
	if err != nil {
		return nil, err
	}
	template := types.Withdrawal{PegId: p.Id, Hodler: hodler.String(), Status: types.WithdrawalOpen}
	if template.Address, err = types.ParseAddress(p.network, "address", msg.Address); err != nil {
		return nil, err
	}
	// A payment to a head would pass for that bridge's coins, and could be made from its own.
	if err := k.checkNoHead(ctx, p, template.Address); err != nil {
		return nil, err
	}
	if err := k.checkOffer(ctx, hodler, msg.Amount); err != nil {
		return nil, err
	}
	if template.Deadline, err = k.newDeadline(ctx, p, p.Params.UnlockWindow); err != nil {
		return nil, err
	}

	withdrawals, left, err := k.withdrawFromQueue(ctx, p, msg.Amount, template)
	if err != nil {
		return nil, err
	}
	burned := msg.Amount.SubAmount(left)
	return &types.MsgBurnResponse{Burned: burned, Withdrawals: withdrawals}, k.issuer.Burn(ctx, hodler, burned)
}

// checkOffer checks that a Hodler has the positive amount that it offers to burn.
func (k *Keeper) checkOffer(ctx context.Context, hodler sdk.AccAddress, offer sdk.Coin) error {
	if err := modkit.CheckAmount("amount", offer.Amount); err != nil {
		return types.ErrInvalidAmount.Wrap(err.Error())
	}
	if offer.IsZero() {
		return types.ErrInvalidAmount.Wrap("amount is zero")
	}
	if balance := k.bank.GetBalance(ctx, hodler, offer.Denom); balance.IsLT(offer) {
		return sdkerrors.ErrInsufficientFunds.Wrapf("%s holds %s and offers %s", hodler, balance, offer)
	}
	return nil
}

// withdrawFromQueue splits an offer over its y-queue, first in, first out. It returns the
// withdrawals and what is left of the offer.
func (k *Keeper) withdrawFromQueue(ctx context.Context, p peg, offer sdk.Coin, template types.Withdrawal) ([]types.Withdrawal, math.Int, error) {
	var withdrawals []types.Withdrawal
	left := offer.Amount
	for len(withdrawals) < types.MaxBridgesPerBurn && left.IsPositive() {
		b, err := k.frontOfQueue(ctx, p, offer.Denom)
		if err != nil {
			return nil, left, err
		}
		share := math.MinInt(left, b.Locked)
		empties, carried := share.Equal(b.Locked), share.GTE(math.NewInt(p.network.MinPayment()))
		if len(withdrawals) == 0 && !empties && share.LT(p.Params.MinBurn) {
			return nil, left, types.ErrBurnTooSmall.Wrapf("offer at least %s", p.format(math.MinInt(p.Params.MinBurn, b.Locked)))
		}
		if !carried && !empties {
			break
		}
		withdrawal, err := k.openWithdrawal(ctx, b, template, share)
		if err == nil && !carried {
			withdrawal, err = k.compensateWithdrawal(ctx, b, withdrawal, types.WithdrawalTooSmall)
		}
		if err != nil {
			return nil, left, err
		}
		if err := k.saveBridge(ctx, b); err != nil {
			return nil, left, err
		}
		withdrawals, left = append(withdrawals, withdrawal), left.Sub(share)
	}
	return withdrawals, left, nil
}

func (k *Keeper) frontOfQueue(ctx context.Context, p peg, denom string) (*bridge, error) {
	front, found, err := modkit.First(ctx, k.queues, collections.NewPrefixedPairRange[string, uint64](denom))
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, types.ErrBridgeNotFound.Wrapf("no bridge backs %s", denom)
	}
	return k.loadBridgeOf(ctx, p, front.Value)
}

// openWithdrawal moves an amount from a bridge's locked balance to its debts, and the collateral
// behind it into escrow.
func (k *Keeper) openWithdrawal(ctx context.Context, b *bridge, w types.Withdrawal, amount math.Int) (types.Withdrawal, error) {
	number, err := modkit.NextNumber(ctx, k.withdrawalCount)
	if err != nil {
		return w, err
	}
	w.Id = types.NewWithdrawalID(sdk.UnwrapSDKContext(ctx).HeaderHash(), number).String()
	w.Number, w.BridgeId, w.Amount, w.Escrow = number, b.Id, amount, b.unlock(amount)
	b.Ledger.Owed = b.Ledger.Owed.Add(amount)
	if err := k.addWithdrawal(ctx, w); err != nil {
		return w, err
	}
	if err := k.retireIfEmpty(ctx, b); err != nil {
		return w, err
	}
	return w, modkit.Emit(ctx, &types.EventWithdrawalOpened{
		WithdrawalId: w.Id, BridgeId: b.Id, Hodler: w.Hodler, Address: w.Address, Amount: amount, Deadline: w.Deadline,
	})
}
