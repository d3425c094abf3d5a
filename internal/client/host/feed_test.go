package host_test

import (
	"context"
	"errors"
	"testing"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// shortPages lists two changed bridges to a page, and passes each page to the next of afterPage.
type shortPages struct {
	bridgetypes.QueryClient
	afterPage []func(*bridgetypes.QueryChangedBridgesResponse) error
}

func (p *shortPages) ChangedBridges(
	ctx context.Context, req *bridgetypes.QueryChangedBridgesRequest, options ...grpc.CallOption,
) (*bridgetypes.QueryChangedBridgesResponse, error) {
	req.Pagination.Limit = 2
	res, err := p.QueryClient.ChangedBridges(ctx, req, options...)
	if err == nil && len(p.afterPage) > 0 {
		err, p.afterPage = p.afterPage[0](res), p.afterPage[1:]
	}
	return res, err
}

func TestBridgeFeedMissesNoChange(t *testing.T) {
	type page = *bridgetypes.QueryChangedBridgesResponse
	w := agenttest.New(t)
	key, err := btcec.NewPrivateKey()
	require.NoError(t, err)
	w.ReserveHeads(w.OpenPoolWithKey(key.PubKey(), 100_000_000), 4, 100*wallet.DOGE)
	end := func(bridgeID uint64) {
		w.Send(&bridgetypes.MsgCompleteCrossing{Crosser: w.User.Address(), BridgeId: bridgeID})
	}
	var feed host.BridgeFeed
	next := func(afterPage ...func(page) error) (ids []uint64, _ error) {
		changed, err := feed.Next(w.Ctx, host.Queries{Bridge: &shortPages{w.Host.Bridge, afterPage}}, w.Peg.Id)
		for _, bridge := range changed {
			ids = append(ids, bridge.Id)
		}
		return ids, err
	}
	expect := func(want []uint64, afterPage ...func(page) error) {
		t.Helper()
		ids, err := next(afterPage...)
		require.NoError(t, err)
		require.Equal(t, want, ids)
	}

	// Between two pages, one bridge changes that has been listed, and one that has not.
	expect([]uint64{1, 2, 4, 5, 6, 1, 3}, func(page) error {
		w.Register(agenttest.RegistrationBridge, 100*wallet.DOGE)
		end(3)
		return nil
	})
	expect([]uint64{1, 3})
	expect(nil)

	end(6)
	end(4)
	end(5)
	away := errors.New("the host is away")
	_, err = next(func(page) error { return nil }, func(page) error { return away })
	require.ErrorIs(t, err, away)
	_, err = next(func(res page) error { res.NextSince = 1; return nil })
	require.ErrorIs(t, err, host.ErrNodeBehind)
	expect([]uint64{6, 4, 5})
	expect(nil)
}
