package guide

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// BurnTerms is the JSON form of the terms of a burn.
type BurnTerms struct {
	Network    string          `json:"network"`
	Coin       string          `json:"coin"`
	Denom      string          `json:"denom"`
	Address    string          `json:"address"`
	Burned     Amount          `json:"burned"`
	Unburned   Amount          `json:"unburned"`
	Shares     []Share         `json:"shares"`
	Due        time.Time       `json:"due"`
	Checkpoint CheckpointCheck `json:"checkpoint"`
	// Continues says that this burn stops at the limit on bridges, and that another will be offered for the rest.
	Continues bool `json:"continues,omitempty"`
	// SmallRemainder is set if the Hodler would be left with less than the least burn. It names the way out.
	SmallRemainder string `json:"small_remainder,omitempty"`
}

// Share is one bridge's part of a burn.
type Share struct {
	BridgeID uint64   `json:"bridge_id,string"`
	Amount   Amount   `json:"amount"`
	Escrow   sdk.Coin `json:"escrow"`
	TooSmall bool     `json:"too_small"`
}

// ParsePayoutAddress returns the canonical spelling of an address that a burn of the amount may be paid to.
func (p PegInfo) ParsePayoutAddress(ctx context.Context, text string, amount math.Int) (string, error) {
	address, err := display.ParsePayee(p.Network, "address", text, amount)
	if err != nil {
		return "", err
	}
	switch res, err := p.chain.Bridge.BridgeByHead(ctx, &types.QueryBridgeByHeadRequest{PegId: p.Peg.Id, Head: address}); {
	case err == nil:
		return "", Refusal(fmt.Sprintf("that address is the head of bridge %d: name one of your own", res.Bridge.Id))
	case !errors.Is(err, types.ErrBridgeNotFound):
		return "", err
	}
	return address, nil
}

// QuoteBurn returns the terms that a burn would have now.
func (p PegInfo) QuoteBurn(ctx context.Context, msg *types.MsgBurn, check CheckpointCheck) (BurnTerms, error) {
	return p.quoteBurn(ctx, msg, check, false)
}

// QuoteBurnInParts is [PegInfo.QuoteBurn] for a Hodler who goes on past the limit on bridges. If the last part would be
// too small to burn, it lowers the message's amount, so that this part leaves enough for it.
func (p PegInfo) QuoteBurnInParts(ctx context.Context, msg *types.MsgBurn, check CheckpointCheck) (BurnTerms, error) {
	return p.quoteBurn(ctx, msg, check, true)
}

func (p PegInfo) quoteBurn(ctx context.Context, msg *types.MsgBurn, check CheckpointCheck, inParts bool) (BurnTerms, error) {
	if err := p.checkSourceTime(ctx, check.Node, p.Peg.Params.UnlockWindow); err != nil {
		return BurnTerms{}, err
	}
	asked := msg.Amount
	held, err := p.chain.Balance(ctx, msg.Hodler, asked.Denom)
	if err != nil {
		return BurnTerms{}, err
	}
	q, err := p.askBurnQuote(ctx, asked)
	if errors.Is(err, types.ErrBurnTooSmall) {
		return BurnTerms{}, p.explainSmallBurn(ctx, held, err)
	} else if err != nil {
		return BurnTerms{}, err
	}
	continues := inParts && q.Unburned.IsPositive() && len(q.Shares) == types.MaxBridgesPerBurn
	if least := p.Peg.Params.MinBurn; continues && q.Unburned.Amount.LT(least) && asked.Amount.GT(least) {
		// This part must still draw on the most bridges, which is how SeriesOf knows that the next belongs to it.
		smaller := asked.SubAmount(least)
		switch other, err := p.askBurnQuote(ctx, smaller); {
		case err == nil && len(other.Shares) == types.MaxBridgesPerBurn:
			q, msg.Amount = other, smaller
		case err != nil && !errors.Is(err, types.ErrBurnTooSmall):
			return BurnTerms{}, err
		}
	}
	terms := BurnTerms{
		Network: p.Network.Name(), Coin: p.Network.Coin(), Denom: msg.Amount.Denom, Address: msg.Address,
		Burned: Amount{q.Burned.Amount}, Unburned: Amount{asked.Amount.Sub(q.Burned.Amount)}, Due: q.PayBy, Checkpoint: check, Continues: continues,
	}
	for _, s := range q.Shares {
		terms.Shares = append(terms.Shares, Share{s.BridgeId, Amount{s.Amount}, s.Escrow, s.TooSmall})
	}
	gone := q.Burned
	if continues {
		gone = asked
	}
	terms.SmallRemainder = p.describeRemainder(held.Amount.Sub(gone.Amount), asked.Denom, asked.IsLT(held))
	return terms, nil
}

func (p PegInfo) askBurnQuote(ctx context.Context, offer sdk.Coin) (*types.QueryBurnQuoteResponse, error) {
	return p.chain.Bridge.BurnQuote(ctx, &types.QueryBurnQuoteRequest{Denom: offer.Denom, Amount: offer.Amount.String()})
}

// describeRemainder returns "" unless a burn leaves a balance that is below the least burn.
func (p PegInfo) describeRemainder(left math.Int, denom string, couldOfferMore bool) string {
	if !left.IsPositive() || left.GTE(p.Peg.Params.MinBurn) {
		return ""
	}
	wayOut := "You can sell it with `wowd sell`."
	if couldOfferMore {
		wayOut = "Redeem `all` instead, or sell what is left with `wowd sell`."
	}
	return fmt.Sprintf("This leaves you %s, and a burn must be at least %s unless it empties a bridge. %s",
		display.Tokens(left, denom), p.Coins(p.Peg.Params.MinBurn), wayOut)
}

// explainSmallBurn adds the way out to the chain's refusal of a burn that is too small.
func (p PegInfo) explainSmallBurn(ctx context.Context, held sdk.Coin, refusal error) error {
	wayOut := "so redeem more, or `all`"
	if _, err := p.askBurnQuote(ctx, held); errors.Is(err, types.ErrBurnTooSmall) {
		wayOut = "which is too little to redeem: sell it with `wowd sell all`"
	} else if err != nil {
		return refusal
	}
	return Refusal(fmt.Sprintf("%s. You hold %s, %s", display.Error(refusal), display.Tokens(held.Amount, held.Denom), wayOut))
}
