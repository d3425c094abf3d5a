package sponsorship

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
	termsTimeout = 15 * time.Second
	// ReserveTimeout is how long a client waits for a reservation, which needs a block or several.
	ReserveTimeout = 90 * time.Second
)

// Client is a [Sponsor] over HTTP. It bounds the size of a reply and the time for it, and follows no redirect.
type Client struct {
	endpoint string
	http     *http.Client
}

// NewClient returns a client of the sponsor at a base URL, such as that of its web page.
func NewClient(baseURL string) (*Client, error) {
	base, err := url.Parse(baseURL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.RawQuery != "" || base.Fragment != "" {
		return nil, errors.New("a sponsor's URL starts with http:// or https://, and has no query or fragment")
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, MaxResponseHeaderBytes: 4 * MaxBodyBytes}
	return &Client{base.JoinPath(Path).String(), &http.Client{
		Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// Terms implements [Sponsor].
func (c *Client) Terms(ctx context.Context) (terms Terms, err error) {
	err = c.call(ctx, termsTimeout, http.MethodGet, nil, &terms)
	return terms, err
}

// Reserve implements [Sponsor].
func (c *Client) Reserve(ctx context.Context, request Request) (reply Reply, err error) {
	body, err := json.Marshal(request)
	if err == nil {
		err = c.call(ctx, ReserveTimeout, http.MethodPost, body, &reply)
	}
	return reply, err
}

func (c *Client) call(ctx context.Context, timeout time.Duration, method string, body []byte, reply any) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, c.endpoint, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := c.http.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		err = failed.Err
	}
	if err != nil {
		return fmt.Errorf("it is down or unreachable: %w", err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(io.LimitReader(response.Body, MaxBodyBytes+1))
	var refusal Error
	switch status := response.StatusCode; {
	case status/100 == 3:
		return errors.New("it redirects elsewhere, and redirects are not followed")
	case status != http.StatusOK && json.Unmarshal(content, &refusal) == nil && refusal.Code != "":
		return &refusal
	case status == http.StatusNotFound:
		return errors.New("that server offers no sponsor")
	case status != http.StatusOK:
		return fmt.Errorf("it is down or at fault: it answers with HTTP status %d", status)
	case err != nil:
		return fmt.Errorf("its reply broke off: %w", err)
	case len(content) > MaxBodyBytes:
		return fmt.Errorf("its reply is over %d bytes long", MaxBodyBytes)
	}
	if err := json.Unmarshal(content, reply); err != nil {
		return fmt.Errorf("its reply is not valid: %w", err)
	}
	return nil
}
