package guide

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// sourceTimeout limits each use of the source node, which is optional here.
const sourceTimeout = 20 * time.Second

// The results of a CheckpointCheck.
const (
	CheckedTrue  = "true"
	CheckedFalse = "false"
	Unchecked    = "unchecked"
)

// CheckpointCheck is the result of comparing a relay's checkpoint with a source node.
type CheckpointCheck struct {
	Result string `json:"result"`
	Reason string `json:"reason,omitempty"`
	// Node is nil unless the checkpoint is true.
	Node *rpc.Client `json:"-"`
	// beyondNode says that the checkpoint is above the node's tip, where a made-up one can stay for ever.
	beyondNode bool
}

// Source connects to the user's source node, which must be on the named network. It is nil if no source node is set.
type Source func(ctx context.Context, network string) (*rpc.Client, error)

// Check compares a relay's checkpoint with the node.
func (connect Source) Check(ctx context.Context, relay relaytypes.RelayStatus) CheckpointCheck {
	if connect == nil {
		return CheckpointCheck{Result: Unchecked, Reason: "no source node is set"}
	}
	ctx, cancel := context.WithTimeout(ctx, sourceTimeout)
	defer cancel()
	node, err := connect(ctx, relay.Network)
	if err == nil {
		if err = safety.CheckCheckpoint(ctx, node, relay); err == nil {
			return CheckpointCheck{Result: CheckedTrue, Node: node}
		}
		node.Close()
	}
	check := CheckpointCheck{Result: Unchecked, Reason: display.Error(err), beyondNode: errors.Is(err, evidence.ErrBehind)}
	if errors.Is(err, evidence.ErrDiverged) {
		check.Result = CheckedFalse
	}
	return check
}

func (k CheckpointCheck) String() string {
	switch k.Result {
	case CheckedTrue:
		return "agrees with your source node"
	case CheckedFalse:
		return "FALSE, by your source node"
	}
	return "not checked: " + k.Reason
}

// RefuseCrossing returns why nothing should be paid into a peg on the relay, if there is a reason.
func (k CheckpointCheck) RefuseCrossing(relayID uint64) error {
	switch {
	case k.Result == CheckedFalse:
		return Refusal(fmt.Sprintf("the source node contradicts the checkpoint of relay %d, so a payment would never mint", relayID))
	case k.beyondNode:
		return Refusal(fmt.Sprintf("the checkpoint of relay %d is above the source node's tip: unless the node is behind, it is false and a payment would never mint", relayID))
	}
	return nil
}

// Warnings returns one warning if the checkpoint is false.
func (k CheckpointCheck) Warnings(relayID uint64) []string {
	if k.Result != CheckedFalse {
		return nil
	}
	return []string{fmt.Sprintf("Relay %d starts from a false checkpoint, so nothing that it says can be trusted (%s).", relayID, k.Reason)}
}
