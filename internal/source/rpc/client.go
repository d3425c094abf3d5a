// Package rpc is the JSON-RPC client for a node of a source chain: Dogecoin Core 1.14, btcd,
// Bitcoin Core or the embedded regtest network. Each method behaves the same on all of them, and
// none needs a transaction index. Amounts are exact: an int64 of base units for an output, and a
// big.Int for a total.
package rpc

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// DefaultTimeout applies when Config.Timeout is zero.
const DefaultTimeout = time.Minute

// Config says how to reach a node. Credentials come from User and Password,
// else from the URL, else from CookieFile. They never appear in an error.
type Config struct {
	// URL is the node's RPC endpoint, such as http://127.0.0.1:22555. A bare
	// host and port means http.
	URL      string
	User     string
	Password string
	// CookieFile is the node's .cookie file. It is read for each request,
	// because the node writes a new one whenever it starts.
	CookieFile string
	// Network is the network whose blocks and addresses the node serves.
	Network *nakamoto.Network
	// Timeout bounds each HTTP request.
	Timeout time.Duration
}

// Client calls one node. It is safe for concurrent use.
type Client struct {
	endpoint   string
	node       string // the endpoint as errors show it: without its path, which may hold an API key
	login      *url.Userinfo
	cookieFile string
	network    *nakamoto.Network
	http       *http.Client
	maxReply   int64
	firstPause time.Duration
}

// New checks the configuration and returns a client. It does not contact the
// node; Ready is the call to start with.
func New(config Config) (*Client, error) {
	if config.Network == nil {
		return nil, errors.New("no network is set for the node")
	}
	if config.Timeout < 0 {
		return nil, fmt.Errorf("the node timeout %s is negative", config.Timeout)
	}
	if config.Timeout == 0 {
		config.Timeout = DefaultTimeout
	}
	endpoint, err := parseEndpoint(config.URL)
	if err != nil {
		return nil, err
	}
	login := endpoint.User
	if config.User != "" || config.Password != "" {
		login = url.UserPassword(config.User, config.Password)
	}
	endpoint.User = nil
	return &Client{
		endpoint:   endpoint.String(),
		node:       endpoint.Scheme + "://" + endpoint.Host,
		login:      login,
		cookieFile: config.CookieFile,
		network:    config.Network,
		maxReply:   maxReplySize,
		firstPause: firstRetryPause,
		http: &http.Client{
			Timeout: config.Timeout,
			// No proxy and no redirects: credentials go to the node alone.
			Transport: &http.Transport{
				DialContext:         (&net.Dialer{}).DialContext,
				MaxIdleConnsPerHost: 4,
				IdleConnTimeout:     15 * time.Second, // the node hangs up after 30
			},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}, nil
}

// CheckURL returns the error that New would for a URL.
func CheckURL(raw string) error {
	_, err := parseEndpoint(raw)
	return err
}

// parseEndpoint never quotes its input, which may hold a password.
func parseEndpoint(raw string) (*url.URL, error) {
	raw = strings.TrimSpace(raw)
	if !strings.Contains(raw, "://") {
		raw = "http://" + raw
	}
	endpoint, err := url.Parse(raw)
	// An "@" past the host is a password that was cut short at "/", "?" or "#".
	if err != nil || endpoint.Hostname() == "" || strings.Contains(endpoint.Path+endpoint.RawQuery+endpoint.Fragment, "@") {
		return nil, errors.New("the node URL must look like http://[user:password@]host:port, with any punctuation in the password percent-encoded")
	}
	if endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, errors.New("the node URL must start with http:// or https://")
	}
	return endpoint, nil
}

// Network returns the network that the client was configured for.
func (c *Client) Network() *nakamoto.Network { return c.network }

// String returns the node's scheme, host and port, without credentials.
func (c *Client) String() string { return c.node }

// Close drops idle connections. The client stays usable.
func (c *Client) Close() { c.http.CloseIdleConnections() }

func (c *Client) onBitcoin() bool { return c.network.Coin() == nakamoto.Bitcoin.Coin() }

// verbosity is the second argument of getblock and getrawtransaction. btcd takes
// only a number there, and Dogecoin Core before 1.14.7 only a boolean.
func (c *Client) verbosity(verbose bool) any {
	switch {
	case !c.onBitcoin():
		return verbose
	case verbose:
		return 1
	default:
		return 0
	}
}

func (c *Client) authorize(request *http.Request) error {
	switch {
	case c.login != nil:
		password, _ := c.login.Password()
		request.SetBasicAuth(c.login.Username(), password)
	case c.cookieFile != "":
		cookie, err := filelimit.Settings.Read(c.cookieFile)
		if errors.Is(err, filelimit.ErrExceeded) {
			return fmt.Errorf("read the node's cookie: %w", err)
		} else if err != nil {
			return fmt.Errorf("%w at %s: read its cookie, which exists only while it runs: %w", ErrUnreachable, c.node, err)
		}
		user, password, found := strings.Cut(strings.TrimSpace(string(cookie)), ":")
		if !found {
			return fmt.Errorf("%s is not a cookie file: it should hold user:password", c.cookieFile)
		}
		request.SetBasicAuth(user, password)
	}
	return nil
}
