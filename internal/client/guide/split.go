package guide

import (
	"context"
	"errors"
	"fmt"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Split is the JSON form of the terms of a burn.
type Split struct {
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

// Payee returns the canonical spelling of an address that a burn may be paid to.
func (m Market) Payee(ctx context.Context, text string) (string, error) {
	address, err := types.ParseAddress(m.Network, "address", text)
	if err != nil {
		return "", err
	}
	switch res, err := m.chain.Bridge.BridgeByHead(ctx, &types.QueryBridgeByHeadRequest{PegId: m.Peg.Id, Head: address}); {
	case err == nil:
		return "", Refusal(fmt.Sprintf("that address is the head of bridge %d: name one of your own", res.Bridge.Id))
	case !errors.Is(err, types.ErrBridgeNotFound):
		return "", err
	}
	return address, nil
}

// QuoteBurn returns what a burn would now come to.
func (m Market) QuoteBurn(ctx context.Context, msg *types.MsgBurn, check CheckpointCheck) (Split, error) {
	if err := m.checkSourceTime(ctx, check.Node, m.Peg.Params.UnlockWindow); err != nil {
		return Split{}, err
	}
	q, err := m.chain.Bridge.BurnQuote(ctx, &types.QueryBurnQuoteRequest{Denom: msg.Amount.Denom, Amount: msg.Amount.Amount.String()})
	if err != nil {
		return Split{}, err
	}
	terms := Split{
		Network: m.Network.Name(), Coin: m.Network.Coin(), Denom: msg.Amount.Denom, Address: msg.Address,
		Burned: Amount{q.Burned.Amount}, Unburned: Amount{q.Unburned.Amount}, Due: q.PayBy, Checkpoint: check,
	}
	for _, s := range q.Shares {
		terms.Shares = append(terms.Shares, Share{s.BridgeId, Amount{s.Amount}, s.Escrow, s.TooSmall})
	}
	return terms, nil
}
