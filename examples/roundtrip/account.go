package main

import (
	"context"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	"github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/cosmos-sdk/crypto/hd"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/app"
)

const (
	keyName       = "me"
	gasPrice      = "0.001" + app.NativeDenom
	gasAdjustment = 1.4
	// txTimeout ends the wait for a transaction that the node may have dropped.
	txTimeout = 2 * time.Minute
)

// account signs transactions with one key, and sends them to one node.
type account struct {
	conn    *grpc.ClientConn
	keys    keyring.Keyring
	address string
}

func connect(node, mnemonic string) (*account, error) {
	encoding := app.DefaultEncoding()
	keys := keyring.NewInMemory(encoding.Codec)
	key, err := keys.NewAccount(keyName, mnemonic, "", sdk.FullFundraiserPath, hd.Secp256k1)
	if err != nil {
		return nil, fmt.Errorf("read MNEMONIC: %w", err)
	}
	address, err := key.GetAddress()
	if err != nil {
		return nil, err
	}
	// gRPC's own codec cannot read the SDK's amounts and times.
	conn, err := grpc.NewClient(node, grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.ForceCodec(codec.NewProtoCodec(encoding.Registry).GRPCCodec())))
	if err != nil {
		return nil, err
	}
	return &account{conn: conn, keys: keys, address: address.String()}, nil
}

// send waits until the message has succeeded in a block, and fills in its response.
func (a *account) send(ctx context.Context, msg sdk.Msg, response proto.Message) error {
	ctx, cancel := context.WithTimeout(ctx, txTimeout)
	defer cancel()
	signed, err := a.sign(ctx, msg)
	if err != nil {
		return err
	}
	result, err := a.deliver(ctx, signed)
	if err != nil {
		return err
	}
	if result.Code != 0 {
		return fmt.Errorf("transaction %s failed: %s", result.TxHash, result.RawLog)
	}
	raw, err := hex.DecodeString(result.Data)
	if err != nil {
		return err
	}
	var data sdk.TxMsgData
	if err := data.Unmarshal(raw); err != nil {
		return err
	}
	return proto.Unmarshal(data.MsgResponses[0].Value, response)
}

func (a *account) sign(ctx context.Context, msg sdk.Msg) ([]byte, error) {
	node, err := cmtservice.NewServiceClient(a.conn).GetNodeInfo(ctx, &cmtservice.GetNodeInfoRequest{})
	if err != nil {
		return nil, err
	}
	state, err := authtypes.NewQueryClient(a.conn).AccountInfo(ctx, &authtypes.QueryAccountInfoRequest{Address: a.address})
	if err != nil {
		return nil, err
	}
	config := app.DefaultEncoding().TxConfig
	factory := tx.Factory{}.WithTxConfig(config).WithKeybase(a.keys).WithChainID(node.DefaultNodeInfo.Network).
		WithAccountNumber(state.Info.AccountNumber).WithSequence(state.Info.Sequence).
		WithGasPrices(gasPrice).WithGasAdjustment(gasAdjustment)
	_, gas, err := tx.CalculateGas(a.conn, factory, msg)
	if err != nil {
		return nil, err
	}
	builder, err := factory.WithGas(gas).BuildUnsignedTx(msg)
	if err != nil {
		return nil, err
	}
	if err := tx.Sign(ctx, factory, keyName, builder, true); err != nil {
		return nil, err
	}
	return config.TxEncoder()(builder.GetTx())
}

// deliver returns the mempool's refusal, or else the outcome in a block.
func (a *account) deliver(ctx context.Context, signed []byte) (*sdk.TxResponse, error) {
	service := txtypes.NewServiceClient(a.conn)
	sent, err := service.BroadcastTx(ctx, &txtypes.BroadcastTxRequest{TxBytes: signed, Mode: txtypes.BroadcastMode_BROADCAST_MODE_SYNC})
	if err != nil || sent.TxResponse.Code != 0 {
		return sent.GetTxResponse(), err
	}
	for {
		time.Sleep(pollInterval)
		found, err := service.GetTx(ctx, &txtypes.GetTxRequest{Hash: sent.TxResponse.TxHash})
		if err == nil {
			return found.TxResponse, nil
		}
		if status.Code(err) != codes.NotFound {
			return nil, fmt.Errorf("the outcome of transaction %s is unknown: %w", sent.TxResponse.TxHash, err)
		}
	}
}
