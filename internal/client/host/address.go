package host

import (
	"errors"
	"net/url"
	"slices"
	"strings"
)

// ErrNodeAddress does not quote the address, which may hold a password.
var ErrNodeAddress = errors.New("use an address such as localhost:26657 or https://rpc.example.com, with any punctuation in a password percent-encoded")

// NodeURL turns the address of a node's RPC, as a user writes it, into a URL for CometBFT's client. A bare
// host:port means TCP.
func NodeURL(text string) (string, error) {
	text = strings.TrimSpace(text)
	bare := !strings.Contains(text, "://")
	if bare {
		text = "tcp://" + strings.TrimPrefix(text, "//")
	}
	address, err := url.Parse(text)
	if err != nil {
		return "", ErrNodeAddress
	}
	known := slices.Contains([]string{"tcp", "tcp4", "tcp6", "http", "https", "ws", "wss"}, address.Scheme)
	if address.Scheme != "unix" && (!known || address.Host == "" || bare && address.Port() == "") {
		return "", ErrNodeAddress
	}
	return text, nil
}
