package keeper

import (
	"slices"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// A record's tags are those of the most specific list request that matches it.

func tagsOfPeg(p types.Peg) []string { return modkit.Tag("r", p.RelayId) }

func tagsOfPool(p types.Pool) []string {
	return slices.Concat(modkit.Tag("o", p.Operator), modkit.Tag("s", int32(p.Status)), modkit.Tag("y", p.Y), modkit.Tag("p", p.PegId))
}

func tagsOfBridge(b types.Bridge) []string {
	filter := types.QueryBridgesRequest{PegId: b.PegId, Y: b.Y, Operator: b.Operator, Status: b.Status, Mode: b.Mode, PoolId: b.PoolID()}
	if b.Registration != nil {
		filter.Crosser, filter.Recipient = b.Registration.Crosser, b.Registration.Recipient
	} else if b.Crossing != nil {
		filter.Recipient = b.Crossing.Recipient
	}
	return bridgeFilter(filter)
}

func bridgeFilter(f types.QueryBridgesRequest) []string {
	return slices.Concat(
		modkit.Tag("c", f.Crosser), modkit.Tag("r", f.Recipient), modkit.Tag("l", f.PoolId), modkit.Tag("o", f.Operator),
		modkit.Tag("s", int32(f.Status)), modkit.Tag("y", f.Y), modkit.Tag("p", f.PegId), modkit.Tag("m", int32(f.Mode)),
	)
}

func tagsOfWithdrawal(w types.Withdrawal) []string {
	// The denom fails to parse only for an empty or partial withdrawal, which then gets no tag for y.
	token, _ := wowtypes.ParseDenom(w.Denom)
	return withdrawalFilter(types.QueryWithdrawalsRequest{
		PegId: w.PegId, Y: token.Y, BridgeId: w.BridgeId, Hodler: w.Hodler, Operator: w.Operator, Status: w.Status,
	})
}

func withdrawalFilter(f types.QueryWithdrawalsRequest) []string {
	return slices.Concat(
		modkit.Tag("b", f.BridgeId), modkit.Tag("h", f.Hodler), modkit.Tag("o", f.Operator),
		modkit.Tag("s", int32(f.Status)), modkit.Tag("y", f.Y), modkit.Tag("p", f.PegId),
	)
}
