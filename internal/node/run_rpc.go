package node

import (
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	serverlog "github.com/cosmos/cosmos-sdk/server/log"

	"github.com/wowbridge/wowbridge/internal/node/engine"
)

// serveRPC serves at the addresses in config.toml, as CometBFT would.
func (r *runner) serveRPC(comet *engine.Engine) error {
	config, logger := r.Config.RPC, serverlog.CometLoggerWrapper{Logger: r.Logger.With("module", "rpc-server")}
	if config.ListenAddress == "" {
		return nil
	}
	limits := rpcserver.DefaultConfig()
	limits.MaxRequestBatchSize, limits.MaxBodyBytes, limits.MaxHeaderBytes = config.MaxRequestBatchSize, config.MaxBodyBytes, config.MaxHeaderBytes
	limits.WriteTimeout = max(limits.WriteTimeout, config.TimeoutBroadcastTxCommit+time.Second)
	handler := comet.Handler()
	serve := func(listener net.Listener) error {
		if config.IsTLSEnabled() {
			return rpcserver.ServeTLS(listener, handler, config.CertFile(), config.KeyFile(), logger, limits)
		}
		return rpcserver.Serve(listener, handler, logger, limits)
	}
	for _, address := range strings.FieldsFunc(config.ListenAddress, func(c rune) bool { return c == ',' || c == ' ' }) {
		if err := r.listenForRPC(address, config.MaxOpenConnections, serve); err != nil {
			return err
		}
	}
	if config.GRPCListenAddress == "" {
		return nil
	}
	return r.listenForRPC(config.GRPCListenAddress, config.GRPCMaxOpenConnections, comet.ServeBroadcastAPI)
}

func (r *runner) listenForRPC(address string, maxConnections int, serve func(net.Listener) error) error {
	listener, err := rpcserver.Listen(address, maxConnections)
	if err != nil {
		return fmt.Errorf("cannot serve CometBFT RPC: %w", err)
	}
	r.onStop(func() error { _ = listener.Close(); return nil }) // a server that failed has closed it
	go func() {
		if err := serve(listener); !errors.Is(err, net.ErrClosed) {
			r.Logger.Error("the RPC server ended", "address", address, "err", err)
		}
	}()
	return nil
}
