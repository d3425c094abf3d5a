package journey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// shownEnded is how many crossings, withdrawals and bridges that have ended are listed without --all.
const shownEnded = 5

type accountView struct {
	Address     string             `json:"address"`
	Tokens      []tokenView        `json:"tokens"`
	Crossings   []guide.Crossing   `json:"crossings"`
	Withdrawals []guide.Withdrawal `json:"withdrawals"`
	Bridges     []bridgeView       `json:"bridges"`
	Pools       []poolView         `json:"pools"`
}

type tokenView struct {
	Denom  string       `json:"denom"`
	Coin   string       `json:"coin"`
	Y      string       `json:"y"`
	Amount guide.Amount `json:"amount"`
}

// bridgeView is a bridge as its Operator sees it.
type bridgeView struct {
	State      string       `json:"state"`
	ID         uint64       `json:"id,string"`
	PoolID     uint64       `json:"pool_id,string,omitempty"`
	PegID      uint64       `json:"peg_id,string"`
	Coin       string       `json:"coin"`
	Y          string       `json:"y"`
	Head       string       `json:"head"`
	Collateral sdk.Coin     `json:"collateral"`
	Capacity   guide.Amount `json:"capacity"`
	Locked     guide.Amount `json:"locked"`
	Owed       guide.Amount `json:"owed"`
	Shortfall  guide.Amount `json:"shortfall"`
}

// poolView is a pool as its Operator sees it.
type poolView struct {
	State string       `json:"state"`
	ID    uint64       `json:"id,string"`
	PegID uint64       `json:"peg_id,string"`
	Coin  string       `json:"coin"`
	Y     string       `json:"y"`
	Free  sdk.Coin     `json:"free"`
	Room  guide.Amount `json:"room"`
}

// addAccount lists an account's tokens, crossings, withdrawals, bridges and pools. The suggested commands call
// the account by the word.
func (s *statusReport) addAccount(ctx context.Context, address, word string) error {
	tokens, tokensErr := guide.HeldTokens(ctx, s.Chain, address)
	reserved, reservedErr := s.Chain.Bridges(ctx, types.QueryBridgesRequest{Crosser: address})
	crossed, crossedErr := s.Chain.Bridges(ctx, types.QueryBridgesRequest{Recipient: address})
	withdrawals, withdrawalsErr := s.Chain.Withdrawals(ctx, types.QueryWithdrawalsRequest{Hodler: address})
	bridges, bridgesErr := s.Chain.Bridges(ctx, types.QueryBridgesRequest{Operator: address})
	pools, poolsErr := s.Chain.Pools(ctx, types.QueryPoolsRequest{Operator: address})
	if err := cmp.Or(tokensErr, reservedErr, crossedErr, withdrawalsErr, bridgesErr, poolsErr); err != nil {
		return err
	}
	crossings := slices.Concat(crossed, reserved)
	slices.SortStableFunc(crossings, func(a, b types.Bridge) int { return cmp.Compare(a.Id, b.Id) })
	crossings = slices.CompactFunc(crossings, func(a, b types.Bridge) bool { return a.Id == b.Id })

	a := &accountView{Address: address}
	s.overview.Account = a
	s.add("Account " + address)
	a.Tokens, tokensErr = section(ctx, s, "Tokens", tokens, classifyToken, showToken)
	var laterErr error
	a.Crossings, crossedErr = section(ctx, s, "Crossings", crossings, classifyCrossing,
		func(p guide.PegInfo, b types.Bridge) (guide.Crossing, []string) {
			c, err := p.WithLaterPayments(ctx, p.CrossingOf(b, nil), b)
			laterErr = cmp.Or(laterErr, err)
			return c, describeCrossing(p, c, address, word)
		})
	a.Withdrawals, withdrawalsErr = section(ctx, s, "Withdrawals", withdrawals,
		func(w types.Withdrawal) (uint64, bool) { return w.PegId, w.Status != types.WithdrawalOpen },
		func(p guide.PegInfo, w types.Withdrawal) (guide.Withdrawal, []string) {
			return showWithdrawal(p, w, word)
		})
	a.Bridges, bridgesErr = section(ctx, s, "Bridges", bridges,
		func(b types.Bridge) (uint64, bool) { return b.PegId, b.Status == types.BridgeClosed }, showBridge)
	a.Pools, poolsErr = section(ctx, s, "Pools", pools,
		func(pool types.Pool) (uint64, bool) { return pool.PegId, pool.Status == types.PoolClosed }, showPool)
	return errors.Join(tokensErr, crossedErr, laterErr, withdrawalsErr, bridgesErr, poolsErr)
}

// section lists records, oldest first, leaving out the oldest that have ended. It returns their JSON forms.
func section[R, V any](
	ctx context.Context, s *statusReport, title string, records []R, classify func(R) (pegID uint64, ended bool), show func(guide.PegInfo, R) (V, []string),
) ([]V, error) {
	skip := -shownEnded
	for _, record := range records {
		if _, ended := classify(record); ended && !s.all {
			skip++
		}
	}
	switch {
	case len(records) == 0:
		s.add("  " + title + ": none")
	case skip > 0:
		s.add(fmt.Sprintf("  %s (--all adds %d that ended earlier):", title, skip))
	default:
		s.add("  " + title + ":")
	}
	views := []V{}
	for _, record := range records {
		pegID, ended := classify(record)
		if ended && skip > 0 {
			skip--
			continue
		}
		p, err := s.load(ctx, pegID)
		if err != nil {
			return nil, err
		}
		view, lines := show(p, record)
		views = append(views, view)
		s.add(indent(indent(append(lines[:1:1], indent(lines[1:])...)))...)
	}
	return views, nil
}

func classifyToken(coin sdk.Coin) (pegID uint64, ended bool) { return tokenOf(coin).PegId, false }

// tokenOf is for coins that x/bridge minted, whose denoms always parse.
func tokenOf(coin sdk.Coin) wowtypes.Token {
	token, _ := wowtypes.ParseDenom(coin.Denom)
	return token
}

func showToken(p guide.PegInfo, coin sdk.Coin) (tokenView, []string) {
	return tokenView{coin.Denom, p.Network.Coin(), tokenOf(coin).Y, guide.Amount{Int: coin.Amount}},
		[]string{fmt.Sprintf("%s (denom %s), which redeems for %s", display.Tokens(coin.Amount, coin.Denom), coin.Denom, p.Coins(coin.Amount))}
}

// classifyCrossing does not count a crossing as ended while its head holds more than it backs, since a later payment
// may be waiting there.
func classifyCrossing(b types.Bridge) (pegID uint64, ended bool) {
	mayBeWaiting := b.Pool != nil && b.Held.GTE(b.Locked.Add(b.Ledger.Owed).Add(b.MinLock))
	return b.PegId, b.Status != types.BridgeRegistered && !mayBeWaiting
}

// describeCrossing never says where to pay: that is for cross, which first looks for payments under way.
func describeCrossing(p guide.PegInfo, c guide.Crossing, address, word string) []string {
	title := fmt.Sprintf("Bridge %d", c.BridgeID)
	if c.PoolID != 0 {
		title += fmt.Sprintf(" of pool %d", c.PoolID)
	}
	sponsored := c.PoolID != 0 && c.Crosser != address
	switch {
	case c.Recipient != address:
		title += ", for " + c.Recipient + ","
	case sponsored:
		title += ", sponsored by " + c.Crosser + ","
	}
	if c.HasEnded() {
		return slices.Concat([]string{title + " " + describeEnding(p, c)}, describeExtras(p, c), describeLaterPayments(p, c))
	}
	next := "pay by " + p.Deadline(c.PayBy)
	if c.State == guide.TooLateToPay {
		next = "it is too late to send more"
	}
	line := fmt.Sprintf("%s is open: %s of %s reported", title, c.Paid, p.Coins(c.Amount.Int))
	switch {
	case sponsored:
		return []string{line + "; " + next, "If you asked for it, follow it: " + recipientResumeCommand(c.BridgeID, word)}
	case c.Crosser != address:
		return []string{line + "; it is for " + c.Crosser + " to pay"}
	}
	return []string{line + "; " + next, "Follow it: " + resumeCommand("cross", c.BridgeID, word)}
}

func showPool(p guide.PegInfo, pool types.Pool) (poolView, []string) {
	view := poolView{
		State: pool.Status.Word(), ID: pool.Id, PegID: pool.PegId, Coin: p.Network.Coin(), Y: pool.Y,
		Free: p.Peg.Collateral(pool.Free), Room: guide.Amount{Int: p.RoomOf(pool)},
	}
	line := fmt.Sprintf("Pool %d is %s", pool.Id, view.State)
	if pool.Status == types.PoolOpen {
		line += fmt.Sprintf(": %s is free, and it has room for %s at y = %s", p.Collateral(view.Free), p.Coins(view.Room.Int), pool.Y)
	}
	return view, []string{line}
}

func showWithdrawal(p guide.PegInfo, record types.Withdrawal, word string) (guide.Withdrawal, []string) {
	w := p.WithdrawalOf(record, nil)
	lines := []string{fmt.Sprintf("%s: %s from bridge %d to %s", w.ID, p.Coins(w.Amount.Int), w.BridgeID, w.Address), describeWithdrawal(p, w)}
	if w.Status == types.WithdrawalOpen {
		lines = append(lines, "Follow it: "+resumeCommand("redeem", w.ID, word))
	}
	return w, lines
}

func showBridge(p guide.PegInfo, b types.Bridge) (bridgeView, []string) {
	view := bridgeView{
		State: b.Status.Word(), ID: b.Id, PoolID: b.PoolID(), PegID: b.PegId, Coin: p.Network.Coin(), Y: b.Y, Head: b.Head, Collateral: p.Peg.Collateral(b.Collateral),
		Capacity: guide.Amount{Int: b.Capacity}, Locked: guide.Amount{Int: b.Locked}, Owed: guide.Amount{Int: b.Ledger.Owed}, Shortfall: guide.Amount{Int: b.Shortfall()},
	}
	line := fmt.Sprintf("Bridge %d is %s", b.Id, view.State)
	switch b.Status {
	case types.BridgeClosed:
	case types.BridgeCrossed, types.BridgeEmptied:
		line += fmt.Sprintf(": %s backs %s at y = %s, and it owes %s", p.Collateral(view.Collateral), p.Coins(b.Locked), b.Y, p.Coins(b.Ledger.Owed))
	default:
		line += fmt.Sprintf(": %s can back %s at y = %s", p.Collateral(view.Collateral), p.Coins(b.Capacity), b.Y)
	}
	if view.Shortfall.IsPositive() {
		return view, []string{line, fmt.Sprintf("MISSING: %s, which Hodlers can claim from its collateral", p.Coins(b.Shortfall()))}
	}
	return view, []string{line}
}
