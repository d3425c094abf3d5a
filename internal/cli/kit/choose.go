package kit

import (
	"context"
	"errors"
	"fmt"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/spf13/cobra"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const relayFlag, pegFlag = "relay", "peg"

// WithRelay adds the flag that [Call.Relay] reads.
func WithRelay(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Uint64(relayFlag, 0, "number of the relay (default: the only one)")
	return cmd
}

// WithPeg adds the flag that [Call.Peg] reads.
func WithPeg(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Uint64(pegFlag, 0, "number of the peg (default: the only one)")
	return cmd
}

// Relay returns the relay that --relay names, or the only one.
func (c Call) Relay(ctx context.Context) (relaytypes.RelayStatus, error) {
	if id, err := c.Cmd.Flags().GetUint64(relayFlag); err == nil && c.Given(relayFlag) {
		return c.Chain.RelayStatus(ctx, id)
	}
	res, err := c.Chain.Relay.Relays(ctx, &relaytypes.QueryRelaysRequest{Pagination: &query.PageRequest{Limit: 2}})
	if err != nil {
		return relaytypes.RelayStatus{}, err
	}
	return Only(res.Relays, relayFlag, "the chain has no relay: start one with `wowd tx relay create-relay`")
}

// Peg returns the peg that --peg names, or the only one.
func (c Call) Peg(ctx context.Context) (bridgetypes.Peg, error) {
	if id, err := c.Cmd.Flags().GetUint64(pegFlag); err == nil && c.Given(pegFlag) {
		return c.Chain.Peg(ctx, id)
	}
	res, err := c.Chain.Bridge.Pegs(ctx, &bridgetypes.QueryPegsRequest{Pagination: &query.PageRequest{Limit: 2}})
	if err != nil {
		return bridgetypes.Peg{}, err
	}
	peg, err := Only(res.Pegs, pegFlag, "the chain has no peg: start one with `wowd tx bridge create-peg`")
	if len(res.Pegs) > 1 {
		err = fmt.Errorf("%w; `wowd status` lists them", err)
	}
	return peg, err
}

// Only returns the sole choice. If there is none, its error is the text none. If there are several,
// its error asks for the flag.
func Only[T any](choices []T, flag, none string) (choice T, err error) {
	switch len(choices) {
	case 0:
		return choice, errors.New(none)
	case 1:
		return choices[0], nil
	}
	return choice, fmt.Errorf("there is more than one %s: choose with --%[1]s", flag)
}
