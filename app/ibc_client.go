package app

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
	ibctm "github.com/cosmos/ibc-go/v10/modules/light-clients/07-tendermint"
)

// maxClientHeight forces a zero byte into the middle of the 16 bytes that a height adds to a store key. Those
// bytes could otherwise spell "clientState", and ibc-go would then panic whenever it lists or exports the
// clients.
const maxClientHeight = 1<<56 - 1

// boundedClient is the light client for CometBFT chains, except that it refuses the heights and states that
// would break an export.
type boundedClient struct{ ibctm.LightClientModule }

func (c boundedClient) Initialize(ctx sdk.Context, clientID string, clientState, consensusState []byte) error {
	if err := c.LightClientModule.Initialize(ctx, clientID, clientState, consensusState); err != nil {
		return err
	}
	return checkClientHeight(c.LatestHeight(ctx, clientID))
}

func (c boundedClient) VerifyClientMessage(ctx sdk.Context, clientID string, message ibcexported.ClientMessage) error {
	if header, isHeader := message.(*ibctm.Header); isHeader {
		if err := checkClientHeight(header.GetHeight()); err != nil {
			return err
		}
		// ibc-go would store a consensus state with no root, and every later export would fail validation.
		if err := header.ConsensusState().ValidateBasic(); err != nil {
			return err
		}
	}
	return c.LightClientModule.VerifyClientMessage(ctx, clientID, message)
}

func (c boundedClient) VerifyUpgradeAndUpdateState(ctx sdk.Context, clientID string, clientState, consensusState, clientProof, consensusProof []byte) error {
	// As with a header, ibc-go would store a consensus state that is invalid in a genesis. It fills in the root
	// itself, so we do the same before validating.
	var upgraded ibctm.ConsensusState
	if err := upgraded.Unmarshal(consensusState); err != nil {
		return clienttypes.ErrInvalidConsensus.Wrap(err.Error())
	}
	upgraded.Root.Hash = []byte(ibctm.SentinelRoot)
	if err := upgraded.ValidateBasic(); err != nil {
		return err
	}
	if err := c.LightClientModule.VerifyUpgradeAndUpdateState(ctx, clientID, clientState, consensusState, clientProof, consensusProof); err != nil {
		return err
	}
	return checkClientHeight(c.LatestHeight(ctx, clientID))
}

func checkClientHeight(height ibcexported.Height) error {
	if height.GetRevisionHeight() > maxClientHeight {
		return clienttypes.ErrInvalidHeight.Wrapf("%s: a client's height must be below 2^56", height)
	}
	return nil
}
