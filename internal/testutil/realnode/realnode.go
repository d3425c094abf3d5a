// Package realnode runs a real Dogecoin Core or btcd for a test: on regtest, on
// loopback, in a temporary folder, with no peers and no transaction index. Each
// refuses non-standard transactions, as it would on its main network.
//
// A method that goes wrong fails the test, so call them from the test's goroutine.
package realnode

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// The heights at which nodes start, unless they are Empty.
const (
	// DogecoinHeight leaves 20 mature coinbases for Pay, and 20 for the mining address.
	DogecoinHeight = 100
	// BitcoinHeight is past the three voting periods that activate segwit and taproot.
	BitcoinHeight = 3*144 + 1
)

// Node is a running node.
type Node struct {
	// URL is the RPC endpoint. It stays the same through a restart.
	URL string
	// Either CookieFile is set, or User and Password are.
	CookieFile, User, Password string
	Network                    *nakamoto.Network
	Client                     *rpc.Client
	// MiningAddress receives the coinbases of Mine. By default it belongs to
	// Dogecoin Core's wallet or, on btcd, can be spent by anyone.
	MiningAddress string
	// Dir is the node's data folder.
	Dir string

	tb      testing.TB
	ctx     context.Context
	binary  string
	args    []string
	process *process
	saved   []*nakamoto.Block // btcd's best chain while it is stopped
	faucet  []wire.OutPoint   // every output that Pay has owned
	built   int64             // how many blocks Build has made
}

type settings struct {
	miningAddress string
	password      bool
	empty         bool
	args          []string
}

// Option changes how a node starts.
type Option func(*settings)

// MiningAddress sets the address that mined blocks pay.
func MiningAddress(address string) Option { return func(s *settings) { s.miningAddress = address } }

// Password gives Dogecoin Core a user and password in place of a cookie.
func Password() Option { return func(s *settings) { s.password = true } }

// Empty leaves the node at its genesis block, with nothing for Pay.
func Empty() Option { return func(s *settings) { s.empty = true } }

// Args adds to the node's command line.
func Args(args ...string) Option { return func(s *settings) { s.args = append(s.args, args...) } }

// Dogecoin starts the Dogecoin Core that DOGECOIND names, or the one on PATH.
// Without one it skips the test.
func Dogecoin(tb testing.TB, options ...Option) *Node {
	tb.Helper()
	binary, found := findBinary(tb, "DOGECOIND", "dogecoind")
	if !found {
		tb.Skip("no Dogecoin Core to test against: set DOGECOIND, or put dogecoind on PATH")
	}
	n, s, port := newNode(tb, binary, nakamoto.DogecoinRegtest, options)
	n.args = []string{
		"-regtest", "-datadir=" + n.Dir, "-printtoconsole", "-server",
		"-rpcbind=127.0.0.1", "-rpcallowip=127.0.0.1", fmt.Sprintf("-rpcport=%d", port),
		"-listen=0", "-connect=0", "-dnsseed=0", "-dns=0", "-discover=0", "-upnp=0", "-listenonion=0",
		"-acceptnonstdtxn=0", "-txindex=0", "-keypool=2", "-dbcache=16", "-par=1",
	}
	if s.password {
		n.User, n.Password = "test", rand.Text()
		n.args = append(n.args, "-rpcuser="+n.User, "-rpcpassword="+n.Password)
	} else {
		n.CookieFile = filepath.Join(n.Dir, "regtest", ".cookie")
	}
	n.start(s.args)
	if n.MiningAddress == "" {
		address, err := n.Client.NewAddress(n.ctx)
		if errors.Is(err, rpc.ErrNoWallet) {
			address, err = n.faucetAddress(), nil
		}
		require.NoError(tb, err)
		n.MiningAddress = address
	}
	if !s.empty {
		n.premine(DogecoinHeight)
	}
	return n
}

// Bitcoin starts the btcd that BTCD names, or the one on PATH. Without one it
// skips the test, or fails it if CI is set.
func Bitcoin(tb testing.TB, options ...Option) *Node {
	tb.Helper()
	binary, found := findBinary(tb, "BTCD", "btcd")
	if !found {
		const missing = "no btcd to test against: set BTCD, or run `go install github.com/btcsuite/btcd@v0.24.2`"
		if os.Getenv("CI") != "" {
			tb.Fatal(missing)
		}
		tb.Skip(missing)
	}
	n, s, port := newNode(tb, binary, nakamoto.BitcoinRegtest, options)
	n.User, n.Password = "test", rand.Text()
	if n.MiningAddress == "" {
		n.MiningAddress = n.faucetAddress()
	}
	n.args = []string{
		"--regtest", "--datadir=" + n.Dir, "--logdir=" + n.Dir,
		fmt.Sprintf("--rpclisten=127.0.0.1:%d", port), "--notls", "--rpcuser=" + n.User, "--rpcpass=" + n.Password,
		"--nolisten", "--nodnsseed", "--nocfilters", "--utxocachemaxsize=8",
		"--rejectnonstd", "--miningaddr=" + n.MiningAddress,
	}
	n.start(s.args)
	if !s.empty {
		n.premine(BitcoinHeight)
	}
	return n
}

// Attach drives a new Dogecoin regtest node that something else runs, such as the
// embedded network, as if it were a real one. It cannot be stopped.
func Attach(tb testing.TB, config rpc.Config) *Node {
	tb.Helper()
	client, err := rpc.New(config)
	require.NoError(tb, err)
	tb.Cleanup(client.Close)
	n := &Node{
		URL: config.URL, CookieFile: config.CookieFile, User: config.User, Password: config.Password,
		Network: config.Network, Client: client, tb: tb, ctx: tb.Context(),
	}
	n.MiningAddress = n.faucetAddress()
	n.premine(DogecoinHeight)
	return n
}

// findBinary fails the test if the variable is set but does not name a program.
func findBinary(tb testing.TB, variable, name string) (path string, found bool) {
	tb.Helper()
	if named := os.Getenv(variable); named != "" {
		path, err := exec.LookPath(named)
		require.NoError(tb, err, "%s does not name a program", variable)
		return path, true
	}
	path, err := exec.LookPath(name)
	return path, err == nil
}

func newNode(tb testing.TB, binary string, network *nakamoto.Network, options []Option) (n *Node, s settings, port int) {
	for _, option := range options {
		option(&s)
	}
	port = freePort(tb)
	return &Node{
		URL: fmt.Sprintf("http://127.0.0.1:%d", port), Network: network, MiningAddress: s.miningAddress,
		Dir: tb.TempDir(), tb: tb, ctx: context.WithoutCancel(tb.Context()), binary: binary,
	}, s, port
}

// Config returns the configuration of a client for this node.
func (n *Node) Config() rpc.Config {
	return rpc.Config{URL: n.URL, CookieFile: n.CookieFile, User: n.User, Password: n.Password, Network: n.Network}
}

func (n *Node) isBtcd() bool { return n.Network == nakamoto.BitcoinRegtest }

func (n *Node) check(err error) {
	n.tb.Helper()
	require.NoError(n.tb, err)
}
