package attacksearch

import (
	"context"
	"errors"
	"fmt"
	"time"

	coreheader "cosmossdk.io/core/header"
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/grpc"

	"github.com/wowbridge/wowbridge/app"
)

// state is the host's state at one block. Messages and queries reach it through the app's own routers.
type state struct {
	app *app.App
	ctx sdk.Context
}

// branch returns a copy that can be changed, and thrown away or kept.
func (s state) branch() (_ state, keep func()) {
	scratch := s.ctx.MultiStore().CacheMultiStore()
	return state{s.app, s.ctx.WithMultiStore(scratch)}, scratch.Write
}

// next returns a copy at the start of the following block.
func (s state) next(after time.Duration) state {
	s, _ = s.branch()
	header := s.ctx.BlockHeader()
	header.Height, header.Time = header.Height+1, header.Time.Add(after)
	s.ctx = s.ctx.WithBlockHeader(header).WithExecMode(sdk.ExecModeFinalize).WithGasMeter(storetypes.NewInfiniteGasMeter()).
		WithHeaderInfo(coreheader.Info{ChainID: header.ChainID, Height: header.Height, Time: header.Time})
	return s
}

// run runs the messages of one transaction, all or none.
func (s state) run(msgs ...sdk.Msg) (events []abci.Event, err error) {
	scratch, keep := s.branch()
	for _, msg := range msgs {
		result, err := s.app.MsgServiceRouter().Handler(msg)(scratch.ctx, msg)
		if err != nil {
			return nil, err
		}
		events = append(events, result.Events...)
	}
	keep()
	return events, nil
}

// try is run, and changes nothing.
func (s state) try(msgs ...sdk.Msg) ([]abci.Event, error) {
	scratch, _ := s.branch()
	return scratch.run(msgs...)
}

// endBlock runs the timers of the chain's own modules.
func (s state) endBlock() []abci.Event {
	ctx := s.ctx.WithEventManager(sdk.NewEventManager())
	must(errors.Join(s.app.ChallengeKeeper.EndBlock(ctx), s.app.RelayKeeper.EndBlock(ctx), s.app.BridgeKeeper.EndBlock(ctx)))
	return ctx.EventManager().ABCIEvents()
}

// Invoke answers a query. With a pointer as the connection, a client follows the state as it changes.
func (s *state) Invoke(_ context.Context, method string, request, reply any, _ ...grpc.CallOption) error {
	question, isQuestion := request.(proto.Message)
	answer, isAnswer := reply.(proto.Message)
	handler := s.app.GRPCQueryRouter().Route(method)
	if handler == nil || !isQuestion || !isAnswer {
		return fmt.Errorf("%s is not a query of the app", method)
	}
	data, err := proto.Marshal(question)
	if err != nil {
		return err
	}
	res, err := handler(s.ctx, &abci.RequestQuery{Path: method, Data: data})
	if err != nil {
		return err
	}
	return proto.Unmarshal(res.Value, answer)
}

// NewStream completes the interface of a connection.
func (*state) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, errors.New("queries do not stream")
}

// must ends a game that cannot go on. The search reports that as a finding.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

func mustGet[V any](value V, err error) V {
	must(err)
	return value
}

// panicking stands in for the *testing.T that test helpers need, and panics on a failure. A search cannot use a
// real one, because it runs on many goroutines.
type panicking struct{}

func (panicking) Helper()                           {}
func (panicking) FailNow()                          { panic("a test helper failed") }
func (panicking) Errorf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
