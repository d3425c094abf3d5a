package bridge

import (
	"context"
	"errors"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// payCheck holds what package guide needs to decide whether register and lock-memo may say where to pay.
type payCheck struct {
	peg        guide.PegInfo
	checkpoint guide.CheckpointCheck
}

// checkPeg warns of what is unsafe about a peg, and fails if the source node speaks against its checkpoint.
func checkPeg(ctx context.Context, c kit.Call, pegID uint64) (payCheck, error) {
	peg, err := guide.LoadPeg(ctx, c.Chain, pegID)
	if err != nil {
		return payCheck{}, err
	}
	c.Warn(peg.Warnings()...)
	checkpoint := sourcenode.Optional(c).Check(ctx, peg.Relay)
	if checkpoint.Node != nil {
		checkpoint.Node.Close()
	}
	return payCheck{peg, checkpoint}, checkpoint.RefuseCrossing(peg.Relay.Id)
}

// allowMemo fails unless a memo bridge of the peg may be paid now.
func (k payCheck) allowMemo() error {
	if withheld := k.peg.WithholdAddresses(k.checkpoint); withheld != nil {
		return errors.New(withheld.Message)
	}
	return nil
}

// allowRegistered fails unless the account may now pay the bridge that it has just reserved.
func (k payCheck) allowRegistered(ctx context.Context, c kit.Call, account string, bridgeID uint64) error {
	if err := k.peg.RefreshRelay(ctx); err != nil {
		return err
	}
	res, err := c.Chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: bridgeID})
	if err != nil {
		return err
	}
	switch crossing := k.peg.CrossingFor(account, res.Bridge, nil, k.checkpoint); {
	case crossing.Withheld != nil:
		return errors.New(crossing.Withheld.Message)
	case crossing.Address == "":
		return errors.New("it no longer waits for a payment")
	}
	return nil
}
