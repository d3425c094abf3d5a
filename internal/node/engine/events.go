package engine

import (
	"context"
	"errors"
	"sync/atomic"

	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/libs/pubsub"
	"github.com/cometbft/cometbft/libs/pubsub/query"
	cmttypes "github.com/cometbft/cometbft/types"
)

// eventBacklog is how many events the clients' bus may fall behind. A full block has fewer.
const eventBacklog = 10_000

// eventForwarder copies events to a second bus, for clients. Consensus waits while its own bus matches
// each event against every subscription, and a client chooses how long that takes.
type eventForwarder struct {
	source  *cmttypes.EventBus
	backlog int
	logger  cmtlog.Logger
	clients atomic.Pointer[cmttypes.EventBus]
}

// forwardEvents runs until source stops.
func forwardEvents(source *cmttypes.EventBus, backlog int, logger cmtlog.Logger) (*eventForwarder, error) {
	forwarder := &eventForwarder{source: source, backlog: backlog, logger: logger}
	return forwarder, forwarder.start()
}

func (r *eventForwarder) start() error {
	const subscriber = "clients"
	_ = r.source.UnsubscribeAll(context.Background(), subscriber) // the first start has nothing to end
	events, err := r.source.Subscribe(context.Background(), subscriber, query.All, r.backlog)
	if err != nil {
		return err
	}
	bus := cmttypes.NewEventBus()
	bus.SetLogger(r.logger)
	if err := bus.Start(); err != nil {
		return err
	}
	r.clients.Store(bus)
	go r.run(events, bus)
	return nil
}

// run copies events to the clients' bus. If that falls too far behind and misses an event, run replaces it and
// stops the old one, which tells the clients that their subscriptions have ended.
func (r *eventForwarder) run(events cmttypes.Subscription, bus *cmttypes.EventBus) {
	defer bus.Stop() //nolint:errcheck // it fails only if it has stopped already
	for {
		select {
		case event := <-events.Out():
			if err := publish(bus, event); err != nil {
				r.logger.Error("cannot pass an event to clients", "err", err)
			}
		case <-events.Canceled():
			if errors.Is(events.Err(), pubsub.ErrOutOfCapacity) {
				r.logger.Error("ending all clients' subscriptions, which are too slow to match", "restart", r.start())
			}
			return
		}
	}
}

func publish(bus *cmttypes.EventBus, event pubsub.Message) error {
	switch data := event.Data().(type) {
	case cmttypes.EventDataTx:
		return bus.PublishEventTx(data)
	case cmttypes.EventDataNewBlock:
		return bus.PublishEventNewBlock(data)
	case cmttypes.EventDataNewBlockEvents:
		return bus.PublishEventNewBlockEvents(data)
	default: // the others have no attribute but their type
		return bus.Publish(event.Events()[cmttypes.EventTypeKey][0], data)
	}
}
