package stock

import (
	"context"

	"github.com/cosmos/gogoproto/proto"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	connectiontypes "github.com/cosmos/ibc-go/v10/modules/core/03-connection/types"
	channeltypes "github.com/cosmos/ibc-go/v10/modules/core/04-channel/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

func ibcQueries() *cobra.Command {
	cmd := kit.Group("ibc", "Channels to other chains, and their coins")
	cmd.AddCommand(channelQueries()...)
	cmd.AddCommand(voucherQueries()...)
	return cmd
}

func channelQueries() []*cobra.Command {
	return []*cobra.Command{
		kit.Paged(newQuery("channels", "List the channels",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return channeltypes.NewQueryClient(c.Conn).Channels(ctx, &channeltypes.QueryChannelsRequest{Pagination: c.Page})
			})),
		newQuery("channel-client CHANNEL", "Show the light client behind a channel, with the other chain's id",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return channeltypes.NewQueryClient(c.Conn).ChannelClientState(ctx,
					&channeltypes.QueryChannelClientStateRequest{PortId: transfertypes.PortID, ChannelId: c.Args[0]})
			}),
		kit.Paged(newQuery("pending CHANNEL", "List the packets sent on a channel and not yet acknowledged or timed out",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return channeltypes.NewQueryClient(c.Conn).PacketCommitments(ctx,
					&channeltypes.QueryPacketCommitmentsRequest{PortId: transfertypes.PortID, ChannelId: c.Args[0], Pagination: c.Page})
			})),
		kit.Paged(newQuery("connections", "List the connections",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return connectiontypes.NewQueryClient(c.Conn).Connections(ctx, &connectiontypes.QueryConnectionsRequest{Pagination: c.Page})
			})),
		kit.Paged(newQuery("clients", "List the light clients of other chains",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return clienttypes.NewQueryClient(c.Conn).ClientStates(ctx, &clienttypes.QueryClientStatesRequest{Pagination: c.Page})
			})),
		newQuery("client-status CLIENT", "Show whether a light client is active, expired or frozen",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return clienttypes.NewQueryClient(c.Conn).ClientStatus(ctx, &clienttypes.QueryClientStatusRequest{ClientId: c.Args[0]})
			}),
	}
}

func voucherQueries() []*cobra.Command {
	return []*cobra.Command{
		kit.Paged(newQuery("denoms", "List the coins that have come from other chains",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return transfertypes.NewQueryClient(c.Conn).Denoms(ctx, &transfertypes.QueryDenomsRequest{Pagination: c.Page})
			})),
		newQuery("denom VOUCHER", "Show which coin an ibc/... denom stands for, and the channels that it came by",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return transfertypes.NewQueryClient(c.Conn).Denom(ctx, &transfertypes.QueryDenomRequest{Hash: c.Args[0]})
			}),
		newQuery("denom-hash PATH", "Show the hash in the denom of a voucher, given a path like transfer/channel-0/uatom",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return transfertypes.NewQueryClient(c.Conn).DenomHash(ctx, &transfertypes.QueryDenomHashRequest{Trace: c.Args[0]})
			}),
		newQuery("escrow DENOM", "Show how much of a coin is on other chains, or on its way",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return transfertypes.NewQueryClient(c.Conn).TotalEscrowForDenom(ctx, &transfertypes.QueryTotalEscrowForDenomRequest{Denom: c.Args[0]})
			}),
	}
}
