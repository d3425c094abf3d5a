package guide

import (
	"context"
	"errors"
	"fmt"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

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
}

// Share is one bridge's part of a burn.
type Share struct {
	BridgeID uint64   `json:"bridge_id,string"`
	Amount   Amount   `json:"amount"`
	Escrow   sdk.Coin `json:"escrow"`
	TooSmall bool     `json:"too_small"`
}

// ParsePayoutAddress returns the canonical spelling of an address that a burn may be paid to.
func (p PegInfo) ParsePayoutAddress(ctx context.Context, text string) (string, error) {
	address, err := types.ParseAddress(p.Network, "address", text)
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
	if err := p.checkSourceTime(ctx, check.Node, p.Peg.Params.UnlockWindow); err != nil {
		return BurnTerms{}, err
	}
	q, err := p.chain.Bridge.BurnQuote(ctx, &types.QueryBurnQuoteRequest{Denom: msg.Amount.Denom, Amount: msg.Amount.Amount.String()})
	if err != nil {
		return BurnTerms{}, err
	}
	terms := BurnTerms{
		Network: p.Network.Name(), Coin: p.Network.Coin(), Denom: msg.Amount.Denom, Address: msg.Address,
		Burned: Amount{q.Burned.Amount}, Unburned: Amount{q.Unburned.Amount}, Due: q.PayBy, Checkpoint: check,
	}
	for _, s := range q.Shares {
		terms.Shares = append(terms.Shares, Share{s.BridgeId, Amount{s.Amount}, s.Escrow, s.TooSmall})
	}
	return terms, nil
}
