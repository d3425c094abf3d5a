package rpc

import "context"

// Route sends a client's requests to another node of the same network.
type Route struct {
	To *Client
	// Around wraps each request, and makes it by calling send. It may end the request early, or
	// refuse it.
	Around func(ctx context.Context, send func(context.Context) error) error
}

type routeKey struct{ client *Client }

// WithRoute returns a context under which the client's requests take the route. Several users of
// one client can thus each stay with one node.
func (c *Client) WithRoute(ctx context.Context, route Route) context.Context {
	return context.WithValue(ctx, routeKey{c}, route)
}

// post sends one request to the node that serves ctx.
func (c *Client) post(ctx context.Context, payload, answer any) error {
	route, routed := ctx.Value(routeKey{c}).(Route)
	if !routed {
		return c.send(ctx, payload, answer)
	}
	return route.Around(ctx, func(ctx context.Context) error { return route.To.send(ctx, payload, answer) })
}

// name returns the node that serves ctx, as errors show it.
func (c *Client) name(ctx context.Context) string {
	if route, routed := ctx.Value(routeKey{c}).(Route); routed {
		return route.To.node
	}
	return c.node
}
