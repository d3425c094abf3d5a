package regtest

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

const (
	cookieUser     = "__cookie__"
	cookieName     = ".cookie"
	maxRequestSize = 32 << 20 // as in Core
)

// ServerOptions configure a node's JSON-RPC server.
type ServerOptions struct {
	// Address is the loopback address to listen on, such as 127.0.0.1:18332.
	// Empty means a free port.
	Address string
	// User and Password are the credentials to accept. With no password the
	// server makes one up and, if the node has a directory, writes it to
	// .cookie there.
	User, Password string
}

// Server serves a node's JSON-RPC interface over HTTP.
type Server struct {
	node           *Node
	url            string
	user, password string
	cookieFile     string
	http           *http.Server
	done           chan error
}

// Serve starts serving a node, until Close.
func Serve(node *Node, options ServerOptions) (*Server, error) {
	listener, err := listenOnLoopback(options.Address)
	if err != nil {
		return nil, err
	}
	s := &Server{
		node: node, url: "http://" + listener.Addr().String(),
		user: options.User, password: options.Password, done: make(chan error, 1),
	}
	if s.password == "" {
		if err := s.makeCookie(); err != nil {
			return nil, errors.Join(fmt.Errorf("write the RPC cookie: %w", err), listener.Close())
		}
	}
	s.http = &http.Server{Handler: http.HandlerFunc(s.serveHTTP), ReadTimeout: 30 * time.Second}
	go func() {
		s.done <- s.http.Serve(listener)
		close(s.done)
	}()
	return s, nil
}

// listenOnLoopback refuses any other address before it binds a port.
func listenOnLoopback(address string) (net.Listener, error) {
	if address == "" {
		address = "127.0.0.1:0"
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, fmt.Errorf("the regtest RPC address must be host:port: %w", err)
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if ip, err := netip.ParseAddr(host); err != nil || !ip.IsLoopback() {
		return nil, fmt.Errorf("the regtest RPC address %q is not on loopback: use 127.0.0.1, localhost or [::1]", address)
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("serve the regtest RPC: %w", err)
	}
	return listener, nil
}

func (s *Server) makeCookie() error {
	s.user, s.password = cookieUser, rand.Text()
	if s.node.dir == "" {
		return nil
	}
	// Rename, so that a client never reads half a cookie.
	s.cookieFile = filepath.Join(s.node.dir, cookieName)
	if err := os.WriteFile(s.cookieFile+".tmp", []byte(s.user+":"+s.password), 0o600); err != nil {
		return err
	}
	return os.Rename(s.cookieFile+".tmp", s.cookieFile)
}

// URL returns the server's endpoint, without credentials.
func (s *Server) URL() string { return s.url }

// ClientConfig returns the configuration of a client for this server.
func (s *Server) ClientConfig() rpc.Config {
	if s.cookieFile != "" {
		return rpc.Config{URL: s.url, Network: network, CookieFile: s.cookieFile}
	}
	return rpc.Config{URL: s.url, Network: network, User: s.user, Password: s.password}
}

// Close stops the server and removes its cookie. The node stays open.
func (s *Server) Close() error {
	err := s.http.Close()
	served, first := <-s.done
	if !first {
		return nil
	}
	if !errors.Is(served, http.ErrServerClosed) {
		err = errors.Join(err, served)
	}
	if s.cookieFile != "" {
		err = errors.Join(err, os.Remove(s.cookieFile))
	}
	return err
}

type rpcReply struct {
	Result any             `json:"result"`
	Error  *rpc.Error      `json:"error"`
	ID     json.RawMessage `json:"id"`
}

func (r rpcReply) status() int {
	switch {
	case r.Error == nil:
		return http.StatusOK
	case r.Error.Code == rpc.CodeInvalidRequest:
		return http.StatusBadRequest
	case r.Error.Code == rpc.CodeMethodNotFound:
		return http.StatusNotFound
	default:
		return http.StatusInternalServerError
	}
}

func (s *Server) serveHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path != "/" {
		w.WriteHeader(http.StatusNotFound)
		return
	}
	if r.Method != http.MethodPost {
		http.Error(w, "JSONRPC server handles only POST requests", http.StatusMethodNotAllowed)
		return
	}
	user, password, _ := r.BasicAuth()
	if subtle.ConstantTimeCompare([]byte(user+":"+password), []byte(s.user+":"+s.password)) != 1 {
		w.Header().Set("WWW-Authenticate", `Basic realm="jsonrpc"`)
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequestSize))
	if err != nil {
		w.WriteHeader(http.StatusRequestEntityTooLarge)
		return
	}
	status, answer := s.answer(r.Context(), body)
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(answer) // fails only if the client has gone
}

// answer handles one request, or a batch, which always has status 200.
func (s *Server) answer(ctx context.Context, body []byte) (int, any) {
	var request json.RawMessage
	var batch []json.RawMessage
	var reply rpcReply
	switch {
	case json.Unmarshal(body, &request) != nil:
		reply.Error = &rpc.Error{Code: rpc.CodeParse, Message: "Parse error"}
	case kindOf(request) == kindObject:
		reply = s.node.handle(ctx, request)
	case kindOf(request) == kindArray && json.Unmarshal(request, &batch) == nil:
		replies := make([]rpcReply, len(batch))
		for i, item := range batch {
			replies[i] = s.node.handle(ctx, item)
		}
		return http.StatusOK, replies
	default:
		reply.Error = &rpc.Error{Code: rpc.CodeParse, Message: "Top-level object parse error"}
	}
	return reply.status(), reply
}
