package daemon

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cosmos/cosmos-sdk/client"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/failover"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// hostTimeout, in seconds, keeps a node that has hung from stopping a loop for good.
const hostTimeout = 60

// permanentSourceFaults are the errors of a source node that waiting will not fix.
var permanentSourceFaults = []error{rpc.ErrWrongNetwork, rpc.ErrPruned, rpc.ErrMissingBlocks, rpc.ErrUnauthorized, evidence.ErrDiverged}

// hostAddress returns a host node's address as it may be shown. Its error does not quote the text, which
// may hold a password.
func hostAddress(text string) (string, error) {
	text, err := host.NodeURL(text)
	if err != nil {
		return "", err
	}
	address, _ := url.Parse(text) // NodeURL has parsed it
	if address.Scheme == "unix" {
		return "unix://" + address.Host + address.Path, nil
	}
	return address.Scheme + "://" + address.Host, nil
}

// completeHostAddresses turns each host:port into a URL. It leaves a bad address for the checks to name.
func (c *Config) completeHostAddresses() {
	complete := func(text *string) {
		if address, err := host.NodeURL(*text); err == nil {
			*text = address
		}
	}
	complete(&c.Node)
	for i := range c.FallbackNodes {
		complete(&c.FallbackNodes[i])
	}
}

// checkFallbacks finds the mistakes that would otherwise show only when a fallback is needed.
func (c *Config) checkFallbacks() error {
	var sources []string
	for _, node := range c.Source.Fallbacks {
		sources = append(sources, node.URL)
	}
	if err := checkAddresses("source.fallbacks[%d].url", c.Source.URL, sources, rpc.CheckURL); err != nil {
		return err
	}
	return checkAddresses("fallback_nodes[%d]", c.Node, c.FallbackNodes, func(text string) error {
		// An "@" past the host is a password that was cut short, and would be shown as the host.
		address, err := url.Parse(text)
		if err == nil && address.Scheme != "unix" && strings.Contains(address.Path+address.RawQuery+address.Fragment, "@") {
			return host.ErrNodeAddress
		}
		_, err = hostAddress(text)
		return err
	})
}

func checkAddresses(key, first string, fallbacks []string, check func(string) error) error {
	for i, text := range fallbacks {
		err := check(text)
		switch {
		case strings.Count(text, "://") > 1 || strings.ContainsAny(text, ", "):
			err = errors.New("give one address in each item of the list, with any comma or space in a password percent-encoded")
		case err == nil && (text == first || slices.Contains(fallbacks[:i], text)):
			err = errors.New("that node is named already")
		}
		if err != nil {
			return fmt.Errorf("%s: %w", fmt.Sprintf(key, i), err)
		}
	}
	return nil
}

// dialHosts returns the client of the only host node, or one that fails over between several. It contacts none of
// them.
func (c *Connection) dialHosts() (client.CometRPC, error) {
	var nodes []failover.HostNode
	for i, text := range append([]string{c.config.Node}, c.config.FallbackNodes...) {
		key := "node"
		if i > 0 {
			key = fmt.Sprintf("fallback_nodes[%d]", i-1)
		}
		address, err := hostAddress(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		rpc, err := rpchttp.NewWithTimeout(text, "/websocket", hostTimeout)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		nodes = append(nodes, failover.HostNode{Address: address, Client: rpc})
	}
	if len(nodes) == 1 {
		return nodes[0].Client, nil
	}
	c.hosts = failover.NewHosts(nodes, c.config.ChainID, c.config.FailoverAfter.Duration)
	return c.hosts, nil
}

// connectSources sets the source node in d.env, and fails if the node has a permanent fault. A node that is down
// or syncing is left for the rounds to retry, since a Relayer can defend its submissions without it.
func (d *daemon) connectSources(ctx context.Context, network *nakamoto.Network) (err error) {
	s := d.Config.Source
	var nodes []*rpc.Client
	for _, from := range append([]SourceNode{{s.URL, s.CookieFile, s.User, s.Password}}, s.Fallbacks...) {
		node, err := rpc.New(rpc.Config{
			URL: from.URL, CookieFile: from.CookieFile, User: from.User, Password: from.Password, Timeout: s.Timeout.Duration, Network: network,
		})
		if err != nil {
			return fmt.Errorf("source: %w", err)
		}
		nodes, d.stops = append(nodes, node), append(d.stops, node.Close)
	}
	if len(nodes) == 1 {
		d.env.Node, d.env.Chain = nodes[0], evidence.New(nodes[0])
		return d.checkSource(ctx)
	}
	if d.sources, err = failover.NewSources(nodes, d.relay, d.Config.FailoverAfter.Duration); err != nil {
		return err
	}
	d.env.Node, d.env.Chain = d.sources.Node(), d.sources.Chain()
	d.sources.CheckHealth(ctx)
	if err := d.sources.AllFailedWith(permanentSourceFaults...); err != nil {
		return fmt.Errorf("source: %w", err)
	}
	return nil
}

func (d *daemon) checkSource(ctx context.Context) error {
	_, err := d.env.Node.Ready(ctx)
	if err == nil {
		err = d.env.Node.CheckBlocksFrom(ctx, d.relay.Checkpoint.Height)
	}
	if err == nil {
		err = d.env.Chain.CheckRelay(ctx, d.relay)
	}
	if slices.ContainsFunc(permanentSourceFaults, func(cause error) bool { return errors.Is(err, cause) }) {
		return err
	}
	return nil
}

// addFailover makes each round of the loops added so far keep to one source node, and adds the loops that check
// the nodes.
func (d *daemon) addFailover() {
	if d.sources != nil {
		for i, loop := range d.loops {
			d.loops[i].Round = func(ctx context.Context) error { return d.sources.Round(ctx, loop.Round) }
		}
		d.addHealthCheck("source", d.sources.CheckHealth, d.sources.Statuses)
	}
	if d.hosts != nil {
		d.addHealthCheck("host", d.hosts.CheckHealth, d.hosts.Statuses)
	}
}

// addHealthCheck adds the loop that checks one chain's nodes, and warns of each that is passed over.
func (d *daemon) addHealthCheck(chain string, check func(context.Context), statuses func() []failover.Status) {
	// A tracker logs each kind of alert once, so each node has its own tracker.
	trackers, using := make([]alerts.Tracker, len(statuses())), -1
	name := chain + "-nodes"
	d.loops = append(d.loops, agent.Loop{Name: name, Round: func(ctx context.Context) error {
		check(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for i, node := range statuses() {
			var active []alerts.Alert
			if node.Fault != "" {
				active = append(active, alerts.Warning(chain+"_passed_over", "the %s node %s is passed over: %s", chain, node.Address, node.Fault))
			}
			trackers[i].Update(d.log, time.Now(), active)
			if node.InUse && i != using {
				using = i
				d.log.Info("using the "+chain+" node "+node.Address, "position", i)
			}
		}
		return nil
	}})
	d.health.addNodes(chain, statuses)
	d.health.addAlerts(name, func() (active []alerts.Alert) {
		for i := range trackers {
			active = append(active, trackers[i].Alerts()...)
		}
		return active
	})
}
