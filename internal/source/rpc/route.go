package rpc

import "context"

// Route sends a client's requests to another node of the same network.
type Route struct {
	To *Client
	// Around makes each request by calling send. It may end the request early, or refuse it.
	Around func(ctx context.Context, send func(context.Context) error) error
}

type routeKey struct{ client *Client }

// WithRoute returns a context under which the client's requests take the route. So those who share a
// client can each keep to one node.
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

// name returns, for messages, the node that serves ctx.
func (c *Client) name(ctx context.Context) string {
	if route, routed := ctx.Value(routeKey{c}).(Route); routed {
		return route.To.node
	}
	return c.node
}
