package stock

import (
	"context"
	"fmt"
	"time"

	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	channeltypes "github.com/cosmos/ibc-go/v10/modules/core/04-channel/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
)

// maxPacketLife is the longest that IBC v2 allows. It also bounds how long a stuck transfer holds coins.
const maxPacketLife = 24 * time.Hour

// transferCommand replaces ibc-go's, which knows no units, panics if an argument is missing and
// gives IBC v2 a timeout in the wrong unit.
func transferCommand() *cobra.Command {
	cmd := kit.New("transfer CHANNEL RECEIVER AMOUNT", `Send coins to an address on another chain.
They come back if that chain refuses them, or if they have not arrived in time. For IBC v2, give the id
of a client in place of the channel. WOW[y] needs a channel.`,
		"wowd tx ibc transfer channel-0 cosmos1... 250WOW/1/100 --from hodler")
	life := cmd.Flags().Duration("expires-in", 10*time.Minute, "how long the transfer may take, by this computer's clock")
	memo := cmd.Flags().String("memo", "", "text that travels in the packet, for the other chain")

	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*transfertypes.MsgTransfer]) error {
		if *life <= 0 || *life > maxPacketLife {
			return fmt.Errorf("--expires-in must be above zero and at most %s", maxPacketLife)
		}
		route, receiver, expiry := s.Args[0], s.Args[1], time.Now().Add(*life)
		timeout, err := packetTimeout(ctx, s.Call, route, expiry)
		if err != nil {
			return err
		}
		coin, err := display.ParseCoin(ctx, s.Chain, s.Args[2])
		if err != nil {
			return err
		}
		msg := transfertypes.NewMsgTransfer(transfertypes.PortID, route, coin, s.From, receiver, clienttypes.ZeroHeight(), timeout, *memo)
		what := fmt.Sprintf("%s to %s over %s", display.FormatCoin(ctx, s.Chain, coin), receiver, route)
		sent, err := txcmd.Send[*transfertypes.MsgTransferResponse](ctx, s, "Send "+what+".", msg)
		if err != nil {
			return err
		}
		return s.Finish("Sent "+what+". An IBC relayer must now deliver it.",
			kit.Field("Packet", "%d", sent.Sequence), kit.Field("Expires", "%s", display.Time(expiry)))
	})
}

// packetTimeout counts nanoseconds for a channel, and seconds for a client of IBC v2.
func packetTimeout(ctx context.Context, c kit.Call, route string, expiry time.Time) (uint64, error) {
	switch {
	case channeltypes.IsValidChannelID(route):
		// The chain would take an unknown channel for a client, and complain of something else.
		_, err := channeltypes.NewQueryClient(c.Conn).Channel(ctx, &channeltypes.QueryChannelRequest{PortId: transfertypes.PortID, ChannelId: route})
		return uint64(expiry.UnixNano()), err
	case clienttypes.IsValidClientID(route):
		return uint64(expiry.Unix()), nil
	}
	return 0, fmt.Errorf("%.70q is not a channel like channel-0, nor a client like 07-tendermint-0", route)
}
