package testpeg

import (
	"time"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Option changes how New sets a world up.
type Option func(*config)

type config struct {
	network *nakamoto.Network
	source  *testsource.Chain
	app     []testapp.Option
	relay   []func(*relaytypes.RelayParams)
	peg     []func(*bridgetypes.PegParams)
}

func newConfig(t testapp.T, opts []Option) config {
	c := config{network: nakamoto.DogecoinRegtest}
	for _, opt := range opts {
		opt(&c)
	}
	if c.source == nil {
		c.source = testsource.New(t, c.network)
	}
	return c
}

// relayParams keeps the windows short: a witness is 2 blocks, and Verification lasts 3 block
// intervals and 3 host blocks.
func (c config) relayParams() relaytypes.RelayParams {
	params := relaytypes.DefaultRelayParams(c.source.Network)
	params.Confirmations, params.Recency, params.Margin = 2, 4, 1
	params.HostBlockTime = params.BlockInterval
	return *apply(&params, c.relay)
}

// pegParams are the same on every network, and take no relay tax, so that a lock mints a round sum.
func pegParams(network *nakamoto.Network) bridgetypes.PegParams {
	params := bridgetypes.DefaultPegParams(network)
	params.RelayTax, params.MinLock, params.MinBurn = SourceCoins(0), SourceCoins(100), SourceCoins(100)
	params.GracePeriod = 5 * time.Minute
	return params
}

// WithNetwork sets the source network, by default dogecoin-regtest.
func WithNetwork(network *nakamoto.Network) Option { return func(c *config) { c.network = network } }

// WithSource relays a chain that the test has made, from its checkpoint.
func WithSource(source *testsource.Chain) Option { return func(c *config) { c.source = source } }

// WithApp passes options on to the host chain.
func WithApp(opts ...testapp.Option) Option {
	return func(c *config) { c.app = append(c.app, opts...) }
}

// WithRelay edits the relay's parameters.
func WithRelay(edit func(*relaytypes.RelayParams)) Option {
	return func(c *config) { c.relay = append(c.relay, edit) }
}

// WithPeg edits the peg's parameters.
func WithPeg(edit func(*bridgetypes.PegParams)) Option {
	return func(c *config) { c.peg = append(c.peg, edit) }
}
