package main

import (
	"context"
	"fmt"
	"time"

	"cosmossdk.io/math"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// reserve gets a new bridge from a pool, and returns its id.
func reserve(ctx context.Context, me *account, way route, amount, minReceived math.Int) (uint64, error) {
	quote, err := bridgetypes.NewQueryClient(me.conn).PoolQuote(ctx, &bridgetypes.QueryPoolQuoteRequest{
		PegId: way.peg, Amount: amount.String(), MaxY: way.maxY, MinReceived: minReceived.String(), Crosser: me.address,
	})
	if err != nil {
		return 0, err
	}
	// If the quoted pool fills up or raises its fee meanwhile, the chain takes another that is as good, or refuses.
	var reserved bridgetypes.MsgReserveResponse
	err = me.send(ctx, &bridgetypes.MsgReserve{
		Crosser: me.address, PegId: way.peg, Amount: amount, PoolId: quote.Pool.Id, OrAnother: true, Y: quote.Pool.Y, MinReceived: quote.Received,
	}, &reserved)
	return reserved.BridgeId, err
}

// register takes an open bridge, and returns its id. It fails if somebody else registers first.
func register(ctx context.Context, me *account, way route, amount, minReceived math.Int) (uint64, error) {
	quote, err := bridgetypes.NewQueryClient(me.conn).Quote(ctx, &bridgetypes.QueryQuoteRequest{
		PegId: way.peg, Amount: amount.String(), MaxY: way.maxY, MinReceived: minReceived.String(),
	})
	if err != nil {
		return 0, err
	}
	return quote.Bridge.Id, me.send(ctx, &bridgetypes.MsgRegister{Crosser: me.address, BridgeId: quote.Bridge.Id, Amount: amount}, &bridgetypes.MsgRegisterResponse{})
}

// headToPay reads the bridge back, and returns its head only if paying the amount now would mint to the account.
func headToPay(ctx context.Context, me *account, id uint64, amount math.Int) (string, error) {
	res, err := bridgetypes.NewQueryClient(me.conn).Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: id})
	if err != nil {
		return "", err
	}
	switch r := res.Bridge.Registration; {
	case res.Bridge.Status != bridgetypes.BridgeRegistered || r.Recipient != me.address || !r.Unpaid().Equal(amount):
		return "", fmt.Errorf("bridge %d does not wait for this payment", id)
	case time.Now().After(r.Deadline.Due):
		return "", fmt.Errorf("bridge %d was to be paid by %s", id, r.Deadline.Due)
	}
	return res.Bridge.Head, nil
}
