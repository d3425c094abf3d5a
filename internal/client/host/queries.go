package host

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"google.golang.org/grpc"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Queries reads the chain's state. It is safe for concurrent use.
type Queries struct {
	Relay     relaytypes.QueryClient
	Bridge    bridgetypes.QueryClient
	Token     tokentypes.QueryClient
	Challenge challengetypes.QueryClient
	Bank      banktypes.QueryClient
	Auth      authtypes.QueryClient
}

// NewQueries returns the query clients over a connection, such as a client.Context.
func NewQueries(conn grpc.ClientConnInterface) Queries {
	conn = typedErrorConn{conn}
	return Queries{
		Relay:     relaytypes.NewQueryClient(conn),
		Bridge:    bridgetypes.NewQueryClient(conn),
		Token:     tokentypes.NewQueryClient(conn),
		Challenge: challengetypes.NewQueryClient(conn),
		Bank:      banktypes.NewQueryClient(conn),
		Auth:      authtypes.NewQueryClient(conn),
	}
}

// RelayStatus returns a relay with its present status.
func (q Queries) RelayStatus(ctx context.Context, id uint64) (relaytypes.RelayStatus, error) {
	res, err := q.Relay.Relay(ctx, &relaytypes.QueryRelayRequest{RelayId: id})
	if err != nil {
		return relaytypes.RelayStatus{}, err
	}
	return res.Relay, nil
}

// Peg returns a peg.
func (q Queries) Peg(ctx context.Context, id uint64) (bridgetypes.Peg, error) {
	res, err := q.Bridge.Peg(ctx, &bridgetypes.QueryPegRequest{PegId: id})
	if err != nil {
		return bridgetypes.Peg{}, err
	}
	return res.Peg, nil
}

// Balance returns how much of a coin an account holds.
func (q Queries) Balance(ctx context.Context, account, denom string) (sdk.Coin, error) {
	res, err := q.Bank.Balance(ctx, &banktypes.QueryBalanceRequest{Address: account, Denom: denom})
	if err != nil {
		return sdk.Coin{}, err
	}
	return *res.Balance, nil
}
