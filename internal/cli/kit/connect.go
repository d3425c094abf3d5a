package kit

import (
	"context"
	"crypto/tls"
	"fmt"
	"math"
	"strconv"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/codec"
	grpctypes "github.com/cosmos/cosmos-sdk/types/grpc"
	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
)

// connectToRead replaces the SDK's connection for --grpc-addr, which ignores --height and panics on an answer
// that holds an amount.
func connectToRead(cmd *cobra.Command) (client.Context, error) {
	conn, err := client.GetClientQueryContext(cmd)
	switch {
	case err != nil:
		return conn, err
	case conn.Height < 0:
		return conn, fmt.Errorf("--%s is negative", flags.FlagHeight)
	case conn.GRPCClient == nil:
		return conn, nil
	}
	_ = conn.GRPCClient.Close() // it has carried nothing

	security := credentials.NewTLS(&tls.Config{MinVersion: tls.VersionTLS12})
	if plain, _ := cmd.Flags().GetBool(flags.FlagGRPCInsecure); plain {
		security = insecure.NewCredentials()
	}
	options := []grpc.DialOption{
		grpc.WithTransportCredentials(security),
		grpc.WithDefaultCallOptions(grpc.ForceCodec(codec.NewProtoCodec(conn.InterfaceRegistry).GRPCCodec()), grpc.MaxCallRecvMsgSize(math.MaxInt32)),
	}
	if conn.Height > 0 {
		options = append(options, grpc.WithUnaryInterceptor(atHeight(conn.Height)))
	}
	replaced, err := grpc.NewClient(conn.GRPCClient.Target(), options...)
	return conn.WithGRPCClient(replaced), err
}

// atHeight gives a height to each query that names none of its own.
func atHeight(height int64) grpc.UnaryClientInterceptor {
	return func(ctx context.Context, method string, req, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, opts ...grpc.CallOption) error {
		if client.GetHeightFromMetadata(ctx) == 0 {
			ctx = metadata.AppendToOutgoingContext(ctx, grpctypes.GRPCBlockHeightHeader, strconv.FormatInt(height, 10))
		}
		return invoke(ctx, method, req, reply, conn, opts...)
	}
}
