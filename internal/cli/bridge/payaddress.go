package bridge

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// payCheck holds what package guide needs to decide whether a command may say where to pay.
type payCheck struct {
	peg        guide.PegInfo
	checkpoint guide.CheckpointCheck
}

// checkPeg warns of what is unsafe about a peg, and fails if the source node speaks against its checkpoint.
// Unless it fails, the caller must close the result.
func checkPeg(ctx context.Context, c kit.Call, peg guide.PegInfo) (payCheck, error) {
	c.Warn(peg.Warnings()...)
	check := payCheck{peg, sourcenode.Optional(c).Check(ctx, peg.Relay)}
	err := check.checkpoint.RefuseCrossing(peg.Relay.Id)
	if err != nil {
		check.close()
	}
	return check, err
}

func (k payCheck) close() {
	if k.checkpoint.Node != nil {
		k.checkpoint.Node.Close()
	}
}

// allowMemo fails unless a memo bridge of the peg may be paid now.
func (k payCheck) allowMemo() error {
	if withheld := k.peg.WithholdAddresses(k.checkpoint); withheld != nil {
		return errors.New(withheld.Message)
	}
	return nil
}

// payable reads the bridge that the account has just reserved in a transaction, and fails unless it may be paid
// now. The caller must then print no receipt either, since that holds the head.
func (k payCheck) payable(ctx context.Context, c kit.Call, account, txHash string, bridgeID uint64) (bridgeView, error) {
	b, err := k.readPayable(ctx, c, account, bridgeID)
	if err != nil {
		return bridgeView{}, fmt.Errorf("transaction %s reserved bridge %d, but do not pay until `wowd cross --resume %[2]d --from %[3]s` says where: %[4]w",
			txHash, bridgeID, account, err)
	}
	return viewBridge(pegView{Peg: k.peg.Peg, info: k.peg}, b)
}

func (k payCheck) readPayable(ctx context.Context, c kit.Call, account string, bridgeID uint64) (types.Bridge, error) {
	if err := k.peg.RefreshRelay(ctx); err != nil {
		return types.Bridge{}, err
	}
	res, err := c.Chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: bridgeID})
	if err != nil {
		return types.Bridge{}, err
	}
	switch crossing := k.peg.CrossingFor(account, res.Bridge, nil, k.checkpoint); {
	case crossing.Withheld != nil:
		return types.Bridge{}, errors.New(crossing.Withheld.Message)
	case crossing.Address == "":
		return types.Bridge{}, errors.New("it no longer waits for a payment")
	}
	return res.Bridge, nil
}
