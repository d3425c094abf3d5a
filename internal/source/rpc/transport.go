package rpc

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
)

const (
	// maxReplySize leaves room for the txids of a full mempool.
	maxReplySize = 128 << 20
	// The pause doubles with each attempt, which makes about six seconds in all.
	maxAttempts     = 8
	firstRetryPause = 50 * time.Millisecond
)

type request struct {
	Version string `json:"jsonrpc"`
	ID      int    `json:"id"`
	Method  string `json:"method"`
	Params  []any  `json:"params"`
}

func newRequest(id int, method string, params []any) request {
	return request{Version: "1.0", ID: id, Method: method, Params: append([]any{}, params...)}
}

type reply struct {
	Result json.RawMessage `json:"result"`
	Error  *Error          `json:"error"`
	ID     int             `json:"id"`
}

// decode returns the result of a reply, or its error.
func decode[T any](r reply, nullable bool) (T, error) {
	var result T
	if r.Error != nil {
		return result, r.Error.withCoreCode()
	}
	if len(r.Result) == 0 || !nullable && string(r.Result) == "null" {
		return result, fmt.Errorf("%w: neither a result nor an error", ErrBadReply)
	}
	if err := json.Unmarshal(r.Result, &result); err != nil {
		return result, fmt.Errorf("%w: %w", ErrBadReply, err)
	}
	return result, nil
}

// call runs a method that always has a result.
func call[T any](ctx context.Context, c *Client, method string, params ...any) (T, error) {
	return exchange[T](ctx, c, false, method, params)
}

// callNullable runs a method whose result may be null.
func callNullable[T any](ctx context.Context, c *Client, method string, params ...any) (*T, error) {
	return exchange[*T](ctx, c, true, method, params)
}

// Call runs any method, and returns its result as the node wrote it.
func (c *Client) Call(ctx context.Context, method string, params ...any) (json.RawMessage, error) {
	return exchange[json.RawMessage](ctx, c, true, method, params)
}

// command runs a method for its effect.
func (c *Client) command(ctx context.Context, method string, params ...any) error {
	_, err := c.Call(ctx, method, params...)
	return err
}

func exchange[T any](ctx context.Context, c *Client, nullable bool, method string, params []any) (result T, err error) {
	err = c.retry(ctx, method, func() error {
		var r reply
		if err := c.post(ctx, newRequest(1, method, params), &r); err != nil {
			return err
		}
		result, err = decode[T](r, nullable)
		return err
	})
	return result, err
}

// batch runs a read-only method once for each list of arguments, in one HTTP
// request, and fails if any of them does.
func batch[T any](ctx context.Context, c *Client, method string, params [][]any) ([]T, error) {
	requests := make([]request, len(params))
	for i := range params {
		requests[i] = newRequest(i+1, method, params[i])
	}
	results := make([]T, len(params))
	err := c.retry(ctx, method, func() (err error) {
		var replies []reply
		if err := c.post(ctx, requests, &replies); err != nil {
			return err
		}
		byID := make(map[int]reply, len(replies))
		for _, r := range replies {
			byID[r.ID] = r
		}
		for i := range results {
			if results[i], err = decode[T](byID[i+1], false); err != nil {
				return err
			}
		}
		return nil
	})
	return results, err
}

// retry repeats an attempt only when the node has said that it did not run it,
// so a payment is never sent twice.
func (c *Client) retry(ctx context.Context, method string, attempt func() error) error {
	pause := c.firstPause
	for attempts := 1; ; attempts++ {
		err := attempt()
		if err == nil {
			return nil
		}
		if attempts == maxAttempts || !errors.Is(err, ErrBusy) && !HasCode(err, CodeWarmingUp) {
			return fmt.Errorf("%s: %w", method, err)
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%s: %w, after %w", method, ctx.Err(), err)
		case <-time.After(pause):
			pause *= 2
		}
	}
}

// send makes one HTTP request. Errors come as JSON under several statuses, so
// the body is parsed whatever the status.
func (c *Client) send(ctx context.Context, payload, answer any) error {
	encoded, err := json.Marshal(payload)
	if err != nil {
		return fmt.Errorf("encode the request: %w", err)
	}
	httpRequest, err := http.NewRequestWithContext(ctx, http.MethodPost, c.endpoint, bytes.NewReader(encoded))
	if err != nil {
		return c.unreachable(ctx, err)
	}
	httpRequest.Header.Set("Content-Type", "application/json")
	if err := c.authorize(httpRequest); err != nil {
		return err
	}
	response, err := c.http.Do(httpRequest)
	if err != nil {
		return c.unreachable(ctx, err)
	}
	defer response.Body.Close()

	body, err := io.ReadAll(io.LimitReader(response.Body, c.maxReply+1))
	switch {
	case err != nil:
		return c.unreachable(ctx, err)
	case int64(len(body)) > c.maxReply:
		return fmt.Errorf("%w: over %d bytes", errReplyTooLarge, c.maxReply)
	case response.StatusCode == http.StatusUnauthorized:
		return fmt.Errorf("%w at %s: give its rpcuser and rpcpassword, or its cookie file", ErrUnauthorized, c.node)
	case response.StatusCode == http.StatusForbidden:
		return fmt.Errorf("%w at %s: its rpcallowip setting must admit this machine", ErrUnauthorized, c.node)
	case bytes.HasPrefix(body, []byte("Work queue depth exceeded")), bytes.HasPrefix(body, []byte("503 Too busy")):
		return ErrBusy
	case bytes.HasPrefix(body, []byte("Client sent an HTTP request to an HTTPS server")):
		return fmt.Errorf("%w: %s expects TLS; use https://, or set notls=1 on a btcd that listens on loopback", ErrBadReply, c.node)
	case json.Unmarshal(body, answer) == nil:
		return nil
	case response.StatusCode >= http.StatusBadGateway && response.StatusCode <= http.StatusGatewayTimeout:
		return fmt.Errorf("%w at %s: HTTP status %d, as from a node that is stopping or its proxy", ErrUnreachable, c.node, response.StatusCode)
	default:
		// The body is not quoted: a proxy's error page may echo the request.
		return fmt.Errorf("%w: %s answered with HTTP status %d and no JSON-RPC; is that its RPC port?",
			ErrBadReply, c.node, response.StatusCode)
	}
}

func (c *Client) unreachable(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	return fmt.Errorf("%w at %s: %w", ErrUnreachable, c.node, err)
}
