package simulation

import (
	"slices"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	simtypes "github.com/cosmos/cosmos-sdk/types/simulation"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const maxPegs = 4

var bridgeOperations = []operation{
	{2, createPeg},
	{45, openBridge},
	{4, onBridge(closeBridge, bridgetypes.BridgeOpen, bridgetypes.BridgeRegistered)},
	{45, onBridge(register, bridgetypes.BridgeOpen)},
	{4, onBridge(completeCrossing, bridgetypes.BridgeRegistered)},
	{85, onBridge(lock, bridgetypes.BridgeRegistered, bridgetypes.BridgeRegistered, bridgetypes.BridgeOpen)},
	{5, onBridge(lock, bridgetypes.BridgeClosing, bridgetypes.BridgeCrossed, bridgetypes.BridgeClosed)},
	{8, onBridge(steal, bridgetypes.BridgeCrossed)},
	{20, claimMissing},
	{30, burn},
	{20, payWithdrawals},
	{170, onRelay(reportNew)},
	{20, onRelay(reportAgain)},
}

// bridgeTurn is a turn on one bridge.
type bridgeTurn struct {
	*turn
	bridge bridgetypes.Bridge
	peg    bridgetypes.Peg
	source *sourceChain
}

func (t *turn) at(bridge bridgetypes.Bridge) *bridgeTurn {
	peg := must(t.Peg(t.ctx, bridge.PegId))
	return &bridgeTurn{t, bridge, peg, t.sources[peg.RelayId-1]}
}

func (t *turn) bridgesThatAre(status bridgetypes.BridgeStatus) []bridgetypes.Bridge {
	return must(t.Bridges(t.ctx, bridgetypes.QueryBridgesRequest{Status: status}))
}

func onBridge(play func(*bridgeTurn), statuses ...bridgetypes.BridgeStatus) func(*turn) {
	return func(t *turn) {
		if bridge, found := pickWhere(t.r, t.bridgesThatAre(pick(t.r, statuses...)), nil); found {
			play(t.at(bridge))
		}
	}
}

func (t *turn) pegs() []bridgetypes.Peg {
	return must(t.Bridge.Pegs(t.ctx, &bridgetypes.QueryPegsRequest{})).Pegs
}

// holding picks a user and one of the WOW[y] tokens that it holds.
func (t *turn) holding() (simtypes.Account, sdk.Coin, bool) {
	user := t.user()
	coin, found := pickWhere(t.r, t.app.BankKeeper.GetAllBalances(t.ctx, user.Address), func(coin sdk.Coin) bool {
		return strings.HasPrefix(coin.Denom, wowtypes.DenomPrefix)
	})
	return user, coin, found
}

// createPeg may take another peg's WOW[y] as collateral.
func createPeg(t *turn) {
	if len(t.pegs()) == maxPegs {
		return
	}
	coin := pick(t.r, collaterals...)
	if _, token, found := t.holding(); found {
		coin = collateral{token.Denom, nakamoto.Decimals}
	}
	msg := t.randomPeg(t.r, coin)
	t.mustSend(t.userAt(msg.Creator), msg)
}

func (t *turn) randomFee() bridgetypes.CrossingFee {
	return bridgetypes.CrossingFee{Flat: sourceCoins(between(t.r, 0, 2)), Bps: pick(t.r, 0, between(t.r, 1, 500))}
}

func openBridge(t *turn) {
	operator, peg, y := t.user(), pickEarly(t.r, t.pegs()), pick(t.r, rates...)
	price := bridgetypes.NewPrice(must(wowtypes.ParseRate(y)), peg.CollateralDecimals)
	backing := price.Backing(amountBetween(t.r, peg.Params.MinLock, peg.Params.MaxCapacity()))
	t.send(operator, &bridgetypes.MsgOpenBridge{
		Operator: operator.AddressBech32, PegId: peg.Id, Collateral: peg.Collateral(backing), Y: y, Head: t.sources[peg.RelayId-1].best.NewAddress(),
		Mode:       pick(t.r, bridgetypes.CrossByRegistration, bridgetypes.CrossByRegistration, bridgetypes.CrossByMemo),
		Fee:        t.randomFee(),
		MinLock:    pick(t.r, math.ZeroInt(), amountBetween(t.r, peg.Params.MinLock, price.Capacity(backing))),
		BurnBounty: amountBetween(t.r, math.ZeroInt(), backing.QuoRaw(100)),
	})
}

func closeBridge(t *bridgeTurn) {
	t.sendAsOperator(t.bridge.Operator, func(signer string) sdk.Msg {
		return &bridgetypes.MsgCloseBridge{Operator: signer, BridgeId: t.bridge.Id}
	})
}

func register(t *bridgeTurn) {
	crosser := t.user()
	msg := &bridgetypes.MsgRegister{
		Crosser: crosser.AddressBech32, BridgeId: t.bridge.Id, Amount: amountBetween(t.r, t.bridge.MinLock, t.bridge.Capacity),
		Recipient: pick(t.r, "", t.user().AddressBech32), LockBounty: amountBetween(t.r, math.ZeroInt(), sourceCoins(1)),
		RefundAddress: pick(t.r, "", t.source.best.NewAddress()),
	}
	if t.send(crosser, msg) {
		t.mustFail(crosser, msg, "a bridge takes one registration")
	}
}

func completeCrossing(t *bridgeTurn) {
	registration := t.bridge.Registration
	entitled, stranger := registration.Crosser, t.userOtherThan(registration.Crosser)
	if t.bridge.Pool != nil && registration.Recipient != entitled {
		entitled, stranger = registration.Recipient, t.userAt(registration.Crosser)
	}
	t.mustFail(stranger, &bridgetypes.MsgCompleteCrossing{Crosser: stranger.AddressBech32, BridgeId: t.bridge.Id}, "the registration is another's")
	t.send(t.userAt(entitled), &bridgetypes.MsgCompleteCrossing{Crosser: entitled, BridgeId: t.bridge.Id, MinPaid: registration.Paid})
}

func burn(t *turn) {
	hodler, coin, found := t.holding()
	if !found {
		return
	}
	peg := must(t.Peg(t.ctx, must(wowtypes.ParseDenom(coin.Denom)).PegId))
	coin.Amount = amountBetween(t.r, peg.Params.MinBurn, pick(t.r, coin.Amount, coin.Amount.QuoRaw(4)))
	t.send(hodler, &bridgetypes.MsgBurn{Hodler: hodler.AddressBech32, Amount: coin, Address: t.sources[peg.RelayId-1].best.NewAddress()})
}

func claimMissing(t *turn) {
	hodler := t.user()
	bridge, found := pickWhere(t.r, t.bridgesThatAre(bridgetypes.BridgeCrossed), func(b bridgetypes.Bridge) bool {
		return b.Shortfall().IsPositive() && t.balance(hodler, b.Denom).IsPositive()
	})
	if !found {
		return
	}
	msg := &bridgetypes.MsgClaimMissing{Hodler: hodler.AddressBech32, BridgeId: bridge.Id, Amount: bridge.Shortfall().AddRaw(1)}
	t.mustFail(hodler, msg, "not that much is missing")
	msg.Amount = amountUpTo(t.r, math.MinInt(bridge.Shortfall(), t.balance(hodler, bridge.Denom)))
	t.send(hodler, msg)
}

// reportNew takes the transactions in any order. Those that never enter the history are left over.
func reportNew(t *relayTurn) {
	s := t.source
	next, found := pickWhere(t.r, s.unreported, func(n notice) bool {
		return slices.ContainsFunc(s.places[n.tx], func(place nakamoto.State) bool { return place.Height <= t.relay.Tip.Height })
	})
	if found && (t.report(next) || oneIn(t.r, 3)) {
		s.unreported, s.reported = slices.DeleteFunc(s.unreported, func(n notice) bool { return n == next }), append(s.reported, next)
	}
}

// reportAgain changes something only after a cut, if the report came too early, or if a pool has room again.
func reportAgain(t *relayTurn) {
	if reported := t.source.reported; len(reported) > 0 {
		t.report(pick(t.r, reported[max(len(reported)-50, 0):]...))
	}
}

// report proves a transaction from one of the blocks that hold it, whether or not the history has that block.
func (t *relayTurn) report(n notice) bool {
	place, found := pickWhere(t.r, t.source.places[n.tx], func(place nakamoto.State) bool { return place.Height <= t.relay.Tip.Height })
	if !found {
		return false
	}
	commitment := must(t.Relay.Commitment(t.ctx, &relaytypes.QueryCommitmentRequest{RelayId: t.relay.Id, Height: place.Height})).Commitment
	held, block := t.source.traces[string(commitment.Root)], t.source.steps[place].block
	state := must(must(relaytypes.NewTrace(held.States)).Prove(commitment.Range(), place.Height))
	reporter := t.user()
	msg := &bridgetypes.MsgReport{
		Reporter: reporter.AddressBech32, PegId: n.pegID, Proof: must(relaytypes.NewTransactionProof(block, slices.Index(block.Transactions, n.tx), state)),
	}
	if held.State(place.Height).Hash != place.Hash {
		t.mustFail(reporter, msg, "its block is not in the history")
		return false
	}
	return t.send(reporter, msg)
}
