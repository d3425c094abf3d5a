package stock

import (
	"slices"

	"github.com/cosmos/cosmos-sdk/client/flags"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	clientcli "github.com/cosmos/ibc-go/v10/modules/core/02-client/client/cli"
	ibccli "github.com/cosmos/ibc-go/v10/modules/core/client/cli"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/querycmd"
)

// ibc-go describes no commands for autocli, and its own leave methods out, mistake --page-key and panic if the
// node is down. So these forms give derived commands the names, arguments and output of ibc-go's.
type form = querycmd.Form

const (
	clientService     = "ibc.core.client.v1.Query"
	connectionService = "ibc.core.connection.v1.Query"
	channelService    = "ibc.core.channel.v1.Query"
	transferService   = "ibc.applications.transfer.v1.Query"
)

var (
	clientStates = form{Method: "ClientStates", Use: "states", Short: "List the light clients of other chains"}
	clientStatus = form{Method: "ClientStatus", Use: "status CLIENT_ID", Short: "Show whether a light client is active, expired or frozen"}
	connections  = form{Method: "Connections", Short: "List the connections"}
	channels     = form{Method: "Channels", Short: "List the channels"}
	denoms       = form{Method: "Denoms", Short: "List the coins that have come from other chains"}
	denom        = form{Method: "Denom", Use: "denom HASH", Short: "Show which coin an ibc/... denom stands for, and the channels that it came by"}
	denomHash    = form{Method: "DenomHash", Use: "denom-hash TRACE", Short: "Show the hash in the denom of a voucher, given a path like transfer/channel-0/uatom"}
	totalEscrow  = form{Method: "TotalEscrowForDenom", Use: "total-escrow DENOM", Short: "Show how much of a coin is on other chains, or on its way"}
)

const (
	channelClientHelp = "Show the light client behind a channel, with the other chain's id"
	commitmentsHelp   = "List the packets sent, and not yet acknowledged or timed out"
)

func ibcQueries() *cobra.Command {
	cmd := kit.Group("ibc", "Channels to other chains, and their coins",
		clientQueries(), connectionQueries(), channelQueries(),
		kit.Group("channelv2", "Packets of IBC v2", querycmd.Service("ibc.core.channel.v2.Query", packetForms("CLIENT_ID", "packet-acknowledgement")...)...))
	addProofs(cmd, ibccli.GetQueryCmd())
	cmd.AddCommand(shortcuts()...)
	return cmd
}

// shortcuts are the everyday queries, directly under "ibc" and with the transfer port filled in.
func shortcuts() []*cobra.Command {
	as := func(use string, f form) form { f.Use = use; return f }
	port := map[string]string{"port_id": transfertypes.PortID}
	return slices.Concat(
		querycmd.Methods(clientService, as("clients", clientStates), as("client-status CLIENT_ID", clientStatus)),
		querycmd.Methods(connectionService, connections),
		querycmd.Methods(channelService, channels,
			form{Method: "ChannelClientState", Use: "channel-client CHANNEL_ID", Short: channelClientHelp, Fixed: port},
			form{Method: "PacketCommitments", Use: "pending CHANNEL_ID", Short: commitmentsHelp, Fixed: port}),
		querycmd.Methods(transferService, denoms, denom, denomHash, as("escrow DENOM", totalEscrow)),
	)
}

func transferQueries() *cobra.Command {
	return kit.Group("ibc-transfer", "Coins that have come from other chains, or gone to them", querycmd.Service(transferService,
		denoms, denom, denomHash, totalEscrow,
		form{Method: "EscrowAddress", Use: "escrow-address PORT_ID CHANNEL_ID", Short: "Show the account that holds the coins sent over a channel", Print: "escrow_address"},
		form{Method: "Params", Short: "Show whether sending and receiving are enabled", Print: "params"},
	)...)
}

func clientQueries() *cobra.Command {
	cmd := kit.Group("client", "Light clients of other chains", querycmd.Service(clientService,
		clientStates, clientStatus,
		form{Method: "ClientState", Use: "state CLIENT_ID", Short: "Show a light client"},
		form{Method: "ClientCreator", Use: "creator CLIENT_ID", Short: "Show who created a light client"},
		form{Method: "ClientParams", Use: "params", Short: "Show the kinds of light client that are allowed", Print: "params"},
		form{Method: "ConsensusState", Use: "consensus-state CLIENT_ID [REVISION_HEIGHT]", Short: "Show what a light client knows of one height, or of its --latest-height"},
		form{Method: "ConsensusStates", Use: "consensus-states CLIENT_ID", Short: "List what a light client knows of each height"},
		form{Method: "ConsensusStateHeights", Use: "consensus-state-heights CLIENT_ID", Short: "List the heights that a light client knows"},
		form{Method: "VerifyMembership", Use: "verify-membership CLIENT_ID", Short: "Have a light client check a proof of the other chain's state"},
	)...)
	cmd.AddCommand(querycmd.Service("ibc.core.client.v2.Query",
		form{Method: "CounterpartyInfo", Use: "counterparty-info CLIENT_ID", Short: "Show the client at the other end, for IBC v2"},
		form{Method: "Config", Use: "config CLIENT_ID", Short: "Show who may relay for a client of IBC v2"},
	)...)
	cmd.AddCommand(clientcli.GetCmdQueryHeader(), clientcli.GetCmdSelfConsensusState())
	return cmd
}

func connectionQueries() *cobra.Command {
	return kit.Group("connection", "Connections to other chains", querycmd.Service(connectionService,
		connections,
		form{Method: "Connection", Use: "end CONNECTION_ID", Short: "Show a connection"},
		form{Method: "ClientConnections", Use: "path CLIENT_ID", Short: "List the connections of a light client"},
		form{Method: "ConnectionClientState", Use: "client-state CONNECTION_ID", Short: "Show the light client behind a connection"},
		form{Method: "ConnectionConsensusState", Use: "consensus-state CONNECTION_ID REVISION_HEIGHT", Short: "Show what that client knows of one height"},
		form{Method: "ConnectionParams", Use: "params", Short: "Show the parameters of connections", Print: "params"},
	)...)
}

func channelQueries() *cobra.Command {
	return kit.Group("channel", "Channels and their packets", querycmd.Service(channelService, append(packetForms("PORT_ID CHANNEL_ID", "packet-ack"),
		channels,
		form{Method: "Channel", Use: "end PORT_ID CHANNEL_ID", Short: "Show a channel"},
		form{Method: "ConnectionChannels", Use: "connections CONNECTION", Short: "List the channels of a connection"},
		form{Method: "ChannelClientState", Use: "client-state PORT_ID CHANNEL_ID", Short: channelClientHelp, Print: "identified_client_state"},
		form{Method: "ChannelConsensusState", Use: "consensus-state PORT_ID CHANNEL_ID REVISION_HEIGHT", Short: "Show what that client knows of one height"},
		form{Method: "NextSequenceReceive", Use: "next-sequence-receive PORT_ID CHANNEL_ID", Short: "Show the number of the packet that an ordered channel expects"},
	)...)...)
}

// packetForms are alike in both versions of IBC, but for the arguments that name the route, and one command's name.
func packetForms(route, ack string) []form {
	sequences := map[string]string{"packet_commitment_sequences": "sequences", "packet_ack_sequences": "sequences"}
	return []form{
		{Method: "NextSequenceSend", Use: "next-sequence-send " + route, Short: "Show the number that the next packet will get"},
		{Method: "PacketCommitments", Use: "packet-commitments " + route, Short: commitmentsHelp},
		{Method: "PacketCommitment", Use: "packet-commitment " + route + " SEQUENCE", Short: "Show the hash of one such packet"},
		{Method: "PacketReceipt", Use: "packet-receipt " + route + " SEQUENCE", Short: "Show whether a packet has been received"},
		{Method: "PacketAcknowledgement", Use: ack + " " + route + " SEQUENCE", Short: "Show the hash of a received packet's acknowledgement"},
		{Method: "PacketAcknowledgements", Use: ack + "s " + route, Short: "List the acknowledgements of received packets", Flags: sequences},
		{Method: "UnreceivedPackets", Use: "unreceived-packets " + route, Short: "Show which of the packets in --sequences have not arrived", Flags: sequences},
		{Method: "UnreceivedAcks", Use: "unreceived-acks " + route, Short: "Show which of the packets in --sequences await an acknowledgement", Flags: sequences},
	}
}

// addProofs gives --prove to each command whose namesake in ibc-go has it. No query service returns a proof, so
// with that flag ibc-go's command runs instead, and reads the store.
func addProofs(ours, theirs *cobra.Command) {
	for _, cmd := range ours.Commands() {
		for _, namesake := range theirs.Commands() {
			if namesake.Name() == cmd.Name() {
				addProofs(cmd, namesake)
			}
		}
	}
	if theirs.Flags().Lookup(flags.FlagProve) == nil {
		return
	}
	prove, derived := ours.Flags().Bool(flags.FlagProve, false, "add a Merkle proof of the answer"), ours.RunE
	ours.RunE = func(cmd *cobra.Command, args []string) error {
		if *prove {
			return theirs.RunE(cmd, args)
		}
		return derived(cmd, args)
	}
}
