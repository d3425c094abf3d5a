package host_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/libs/bytes"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/cosmos/cosmos-sdk/client"
	nodeservice "github.com/cosmos/cosmos-sdk/client/grpc/node"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// askingNode claims a gas price, and, unless gas is empty, that every transaction uses that much.
type askingNode struct {
	client.CometRPC
	price, gas string
}

func (n *askingNode) ABCIQuery(ctx context.Context, path string, data bytes.HexBytes) (*coretypes.ResultABCIQuery, error) {
	switch {
	case strings.HasSuffix(path, "/Config"):
		value, err := (&nodeservice.ConfigResponse{MinimumGasPrice: n.price}).Marshal()
		return &coretypes.ResultABCIQuery{Response: abci.ResponseQuery{Value: value}}, err
	case path == "/app/simulate" && n.gas != "":
		return &coretypes.ResultABCIQuery{Response: abci.ResponseQuery{Value: []byte(`{"gas_info":{"gas_used":"` + n.gas + `"}}`)}}, nil
	}
	return n.CometRPC.ABCIQuery(ctx, path, data)
}

// testNodePrice needs a node whose true price is 2ustake.
func testNodePrice(t *testing.T, conn client.Context) {
	asking := &askingNode{CometRPC: conn.Client}
	sender := newSender(t, conn.WithClient(asking))
	balance := func() int64 {
		coin, err := host.New(conn).Balance(t.Context(), sender.Address(), app.NativeDenom)
		require.NoError(t, err)
		return coin.Amount.Int64()
	}

	for want, lie := range map[string]askingNode{
		"a gas price of 0.11ustake, and the cap is 0.1ustake":  {price: "0.11ustake"},
		"fees of 30000000ustake, and the cap is 5000000ustake": {price: "0.1ustake", gas: "290000000"},
		"and the cap is 5000000ustake":                         {price: "0.001ustake", gas: "18446744073709551615"},
		// The refusal of a fee names the true price.
		"a gas price of 2ustake, and the cap is 0.1ustake": {price: "0.001ustake"},
	} {
		asking.price, asking.gas = lie.price, lie.gas
		_, err := sender.Send(t.Context(), gift(t, sender))
		require.ErrorIs(t, err, host.ErrAboveCap, want)
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, "raise --max-node-gas-price")
	}
	require.Zero(t, giftsReceived(t, conn))

	sender.PayNodePrice(host.PriceCap{Price: math.LegacyNewDec(5)})
	for claimed, paid := range map[string]int64{"3ustake": 3, "9uatom,4ustake": 4, "1ustake": 2, "": 2, strings.Repeat("9", 1<<20) + "ustake": 2} {
		asking.price, asking.gas = claimed, ""
		before := balance()
		result, err := sender.Send(t.Context(), gift(t, sender))
		require.NoError(t, err)
		require.Equal(t, 1+paid*result.GasWanted, before-balance(), "%.20s", claimed)
	}

	asking.price = "2ustake"
	_, err := sender.DryRun(t.Context(), gift(t, sender))
	require.NoError(t, err)
	everything := &banktypes.MsgSend{FromAddress: sender.Address(), ToAddress: sender.Address(), Amount: testapp.Stake(balance())}
	_, err = sender.DryRun(t.Context(), everything)
	require.ErrorIs(t, err, sdkerrors.ErrInsufficientFunds, "nothing is left for the fee")

	refusal := errors.New("too dear")
	sender.OnFee(func(sdk.Coins, uint64, math.LegacyDec) error { return refusal })
	_, err = sender.Send(t.Context(), gift(t, sender))
	require.ErrorIs(t, err, refusal)
}
