package node

import (
	"cmp"
	"errors"
	"fmt"
	"net"
)

// tcp is the prefix of an address in the settings of CometBFT and of the REST server.
const tcp = "tcp://"

// Addresses are where a node listens, each as host:port.
type Addresses struct {
	RPC  string
	GRPC string
	REST string
}

// DefaultAddresses returns the usual ports, on loopback.
func DefaultAddresses() Addresses {
	return Addresses{RPC: "127.0.0.1:26657", GRPC: "127.0.0.1:9090", REST: "127.0.0.1:1317"}
}

// anyPort stands for any free port on loopback.
const anyPort = "127.0.0.1:0"

// or fills the empty addresses from fallback.
func (a Addresses) or(fallback Addresses) Addresses {
	return Addresses{RPC: cmp.Or(a.RPC, fallback.RPC), GRPC: cmp.Or(a.GRPC, fallback.GRPC), REST: cmp.Or(a.REST, fallback.REST)}
}

type listeners struct{ rpc, grpc, rest net.Listener }

// listen opens all three ports or none. Its error names each port that it could not open.
func (a Addresses) listen() (listeners, error) {
	var errs []error
	open := func(purpose, address string) net.Listener {
		listener, err := net.Listen("tcp", address)
		if err != nil {
			errs = append(errs, fmt.Errorf("cannot serve %s on %s: %w", purpose, address, err))
		}
		return listener
	}
	l := listeners{rpc: open("CometBFT RPC", a.RPC), grpc: open("gRPC", a.GRPC), rest: open("REST", a.REST)}
	if len(errs) > 0 {
		l.close()
	}
	return l, errors.Join(errs...)
}

func (l listeners) addresses() Addresses {
	return Addresses{RPC: l.rpc.Addr().String(), GRPC: l.grpc.Addr().String(), REST: l.rest.Addr().String()}
}

// close frees the ports that no server has freed already.
func (l listeners) close() {
	for _, listener := range []net.Listener{l.rpc, l.grpc, l.rest} {
		if listener != nil {
			_ = listener.Close()
		}
	}
}
