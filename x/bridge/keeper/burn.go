package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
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
	// A payment to a head would count as that bridge's coins, and its Operator could pay it out of the same head.
	if err := k.checkNoHead(ctx, p, template.Address); err != nil {
		return nil, err
	}
	if err := k.checkOffer(ctx, hodler, msg.Amount); err != nil {
		return nil, err
	}
	if template.Deadline, err = k.newDeadline(ctx, p, p.Params.UnlockWindow); err != nil {
		return nil, err
	}

	shares, left, err := k.splitBurn(ctx, p, msg.Amount)
	if err != nil {
		return nil, err
	}
	withdrawals := make([]types.Withdrawal, len(shares))
	for i, share := range shares {
		if withdrawals[i], err = k.withdraw(ctx, share, template); err != nil {
			return nil, err
		}
	}
	burned := msg.Amount.SubAmount(left)
	return &types.MsgBurnResponse{Burned: burned, Withdrawals: withdrawals}, k.issuer.Burn(ctx, hodler, burned)
}

// checkOffer checks that the amount that a Hodler offers to burn is positive, and that the Hodler has it.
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

// burnShare is one bridge's part of a burn.
type burnShare struct {
	bridge *bridge
	amount math.Int
	// tooSmall says that the amount is below the smallest payment that the source network relays.
	tooSmall bool
}

// splitBurn shares an offer out over its y-queue, first in, first out, and returns what is left of
// it. It changes nothing.
func (k *Keeper) splitBurn(ctx context.Context, p peg, offer sdk.Coin) (shares []burnShare, left math.Int, err error) {
	left = offer.Amount
	err = k.queues.Walk(ctx, collections.NewPrefixedPairRange[string, uint64](offer.Denom), func(_ queueKey, bridgeID uint64) (bool, error) {
		b, err := k.loadBridgeOf(ctx, p, bridgeID)
		if err != nil {
			return true, err
		}
		amount := math.MinInt(left, b.Locked)
		empties, tooSmall := amount.Equal(b.Locked), amount.LT(math.NewInt(p.network.MinPayment()))
		if len(shares) == 0 && !empties && amount.LT(p.Params.MinBurn) {
			return true, types.ErrBurnTooSmall.Wrapf("offer at least %s", p.format(math.MinInt(p.Params.MinBurn, b.Locked)))
		}
		if tooSmall && !empties {
			return true, nil
		}
		shares, left = append(shares, burnShare{b, amount, tooSmall}), left.Sub(amount)
		return len(shares) == types.MaxBridgesPerBurn || left.IsZero(), nil
	})
	if err == nil && len(shares) == 0 {
		err = types.ErrBridgeNotFound.Wrapf("no bridge backs %s", offer.Denom)
	}
	return shares, left, err
}

// withdraw opens the withdrawal of a share, and ends it at once if it is too small.
func (k *Keeper) withdraw(ctx context.Context, share burnShare, template types.Withdrawal) (types.Withdrawal, error) {
	withdrawal, err := k.openWithdrawal(ctx, share.bridge, template, share.amount)
	if err == nil && share.tooSmall {
		withdrawal, err = k.compensateWithdrawal(ctx, share.bridge, withdrawal, types.WithdrawalTooSmall)
	}
	if err != nil {
		return withdrawal, err
	}
	return withdrawal, k.saveBridge(ctx, share.bridge)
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
	w.Denom, w.Operator, w.OpenedAt = b.Denom, b.Operator, hostTime(ctx)
	b.Ledger.Owed = b.Ledger.Owed.Add(amount)
	if err := k.addWithdrawal(ctx, w); err != nil {
		return w, err
	}
	if err := k.leaveQueueIfEmpty(ctx, b); err != nil {
		return w, err
	}
	return w, modkit.Emit(ctx, &types.EventWithdrawalOpened{
		WithdrawalId: w.Id, BridgeId: b.Id, Hodler: w.Hodler, Address: w.Address, Amount: amount, Deadline: w.Deadline, Operator: b.Operator,
	})
}
