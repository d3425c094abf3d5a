package devnet

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

// Address is a host and port on loopback. Port 0 stands for any free one.
type Address string

// AnyPort is any free port on loopback.
const AnyPort Address = "127.0.0.1:0"

// UnmarshalText takes host:port, with or without tcp://, or a bare port.
func (a *Address) UnmarshalText(text []byte) error {
	address := strings.TrimPrefix(string(text), "tcp://")
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	host, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return errors.New("use a port from 0 to 65535, or an address such as 127.0.0.1:1317")
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	if ip, err := netip.ParseAddr(host); err != nil || !ip.IsLoopback() {
		return fmt.Errorf("a devnet serves loopback only: use 127.0.0.1:%s", port)
	}
	*a = Address(net.JoinHostPort(host, port))
	return nil
}
