package keeper

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const maxProblems = 100

// audit gathers the sums of one pass over the state.
type audit struct {
	*Keeper
	result types.QueryAuditResponse
	tokens map[string]*types.TokenAudit
	// owed is what the module's account must hold.
	owed sdk.MapCoins
	// openByBridge is the sum of each bridge's open withdrawals.
	openByBridge map[uint64]math.Int
}

// auditBooks recomputes the invariants. It reads every bridge, so no transaction may call it.
func (k *Keeper) auditBooks(ctx context.Context) (*types.QueryAuditResponse, error) {
	a := &audit{Keeper: k, tokens: map[string]*types.TokenAudit{}, owed: sdk.MapCoins{}, openByBridge: map[uint64]math.Int{}}
	if err := a.sumOpenWithdrawals(ctx); err != nil {
		return nil, err
	}
	if err := k.bridges.Walk(ctx, nil, func(id uint64, _ types.Bridge) (bool, error) { return false, a.checkBridge(ctx, id) }); err != nil {
		return nil, err
	}
	if err := k.pools.Walk(ctx, nil, func(_ uint64, p types.Pool) (bool, error) { return false, a.oweFreeCollateral(ctx, p) }); err != nil {
		return nil, err
	}
	a.checkSupplies(ctx)
	deposits, err := k.relay.Owed(ctx)
	if err != nil {
		return nil, err
	}
	offered, err := k.issuer.Owed(ctx)
	if err != nil {
		return nil, err
	}
	a.checkAccount(ctx, types.ModuleName, a.owed.ToCoins())
	a.checkAccount(ctx, relaytypes.ModuleName, deposits)
	a.checkAccount(ctx, wowtypes.ModuleName, offered)
	a.result.Balanced = len(a.result.Problems) == 0
	return &a.result, nil
}

// expect records a problem unless the invariant holds.
func (a *audit) expect(holds bool, format string, args ...any) {
	if !holds && len(a.result.Problems) < maxProblems {
		a.result.Problems = append(a.result.Problems, fmt.Sprintf(format, args...))
	}
}

func (a *audit) oweFreeCollateral(ctx context.Context, owner types.Pool) error {
	p, err := a.loadPeg(ctx, owner.PegId)
	if err == nil {
		a.owed.Add(p.Collateral(owner.Free))
	}
	return err
}

// checkSupplies compares each token's supply with what its bridges have locked.
func (a *audit) checkSupplies(ctx context.Context) {
	a.bank.IterateTotalSupply(ctx, func(supply sdk.Coin) bool {
		if token, backed := a.tokens[supply.Denom]; backed {
			token.Supply = supply.Amount
		} else {
			a.expect(!strings.HasPrefix(supply.Denom, wowtypes.DenomPrefix), "%s exists and no bridge backs it", supply)
		}
		return false
	})
	for _, denom := range slices.Sorted(maps.Keys(a.tokens)) {
		token := a.tokens[denom]
		a.expect(token.Supply.Equal(token.Locked), "the supply of %s is %s, and its bridges have locked %s", denom, token.Supply, token.Locked)
		a.result.Tokens = append(a.result.Tokens, *token)
	}
}

func (a *audit) checkAccount(ctx context.Context, module string, owed sdk.Coins) {
	for _, debt := range owed {
		balance := a.bank.GetBalance(ctx, authtypes.NewModuleAddress(module), debt.Denom)
		a.expect(balance.IsGTE(debt), "x/%s holds %s and owes %s", module, balance, debt)
		a.result.Accounts = append(a.result.Accounts, types.AccountAudit{Module: module, Balance: balance, Owed: debt})
	}
}

func (a *audit) sumOpenWithdrawals(ctx context.Context) error {
	open := tagsOfWithdrawal(types.Withdrawal{Status: types.WithdrawalOpen})[0]
	return a.withdrawalTags.Each(ctx, open, func(number uint64) error {
		withdrawal, err := a.withdrawals.Get(ctx, number)
		if err != nil {
			return err
		}
		b, err := a.loadBridge(ctx, withdrawal.BridgeId)
		if err != nil {
			return err
		}
		worth := b.price.Worth(withdrawal.Amount)
		a.expect(withdrawal.Escrow.Equal(worth), "withdrawal %s has %s in escrow and is worth %s", withdrawal.Id, withdrawal.Escrow, worth)
		a.owed.Add(b.peg.Collateral(withdrawal.Escrow))
		a.openByBridge[b.Id] = modkit.OrZero(a.openByBridge[b.Id]).Add(withdrawal.Amount)
		return nil
	})
}
