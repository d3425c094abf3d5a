//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/proof"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// peer is a running "wowd start".
type peer struct {
	*user
	p2p, rpc string
}

func (u *user) freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(u.t, err)
	defer listener.Close()
	return listener.Addr().String()
}

func (u *user) startPeer(flags ...string) peer {
	p := peer{u, u.freeAddress(), u.freeAddress()}
	u.env = append(u.env, "WOWD_NODE=tcp://"+p.rpc)
	process := u.command(u.t.Context(), wowd, append([]string{
		"start", "--api.enable=false", "--grpc.enable=false", "--p2p.pex=false", "--p2p.laddr", "tcp://" + p.p2p, "--rpc.laddr", "tcp://" + p.rpc,
	}, flags...)...)
	var log bytes.Buffer
	process.Stdout, process.Stderr = &log, &log
	require.NoError(u.t, process.Start())
	u.t.Cleanup(func() {
		_ = process.Wait() // the test's context has killed it
		if u.t.Failed() {
			u.t.Logf("a node's last output:\n%s", log.Bytes()[max(0, log.Len()-4000):])
		}
	})
	u.await("a node's first block", func() bool {
		_, _, err := u.typed("", "query relay relay")
		return err == nil
	})
	return p
}

// results waits until the node has run a block.
func (p peer) results(height int) (block document) {
	p.await(fmt.Sprintf("block %d", height), func() bool {
		_, block = p.fetch(fmt.Sprintf("http://%s/block_results?height=%d", p.rpc, height))
		return block.at("result") != nil
	})
	return block
}

func (p peer) height() (height int) {
	status, body := p.fetch("http://" + p.rpc + "/status")
	require.Equal(p.t, http.StatusOK, status)
	_, err := fmt.Sscan(body.text("result.sync_info.latest_block_height"), &height)
	require.NoError(p.t, err)
	return height
}

// writeProofs writes a true proof of Bitcoin headers, one of another statement, and one that holds no points.
func (u *user) writeProofs(source *testsource.Chain) {
	var lines strings.Builder
	for i, header := range source.Headers(1, source.Height()) {
		fmt.Fprintf(&lines, "%d %x\n", i+1, header)
	}
	u.write("headers.txt", lines.String())
	u.run("proof prove --network bitcoin-regtest --out true.proof headers.txt")
	pieces, err := proof.ReadPieces(filepath.Join(u.dir, "true.proof"))
	require.NoError(u.t, err)
	encode := func(p powproof.RunProof) string {
		raw, err := p.MarshalBinary()
		require.NoError(u.t, err)
		return string(raw)
	}
	other, junk := pieces[0], pieces[0]
	other.Statement.LatestTime--
	junk.Proof = bytes.Repeat([]byte{0xff}, len(junk.Proof))
	for name, p := range map[string]powproof.RunProof{"false.proof": other, "junk.proof": junk} {
		u.write(name, strings.Replace(u.read("true.proof"), encode(pieces[0]), encode(p), 1))
	}
}

func TestNodesWithAndWithoutVectorCodeAgreeOnProofs(t *testing.T) {
	u := newUser(t)
	source := testsource.New(t, nakamoto.BitcoinRegtest)
	source.MineEmpty(time.Now(), 16)
	u.writeProofs(source)

	home := filepath.Join(u.dir, ".wowd")
	require.NoError(t, node.InitSolo(home, node.Solo{
		ChainID: "proofs", Bonded: math.NewInt(1_000_000), BlockTime: 400 * time.Millisecond,
		Accounts: []node.Account{{Name: "relayer", Coins: sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, 1_000_000_000))}},
		EditGenesis: func(state app.GenesisState, addresses map[string]sdk.AccAddress) (err error) {
			genesis := relaytypes.DefaultGenesis()
			// A file's states count their work from its 11th header.
			checkpoint := source.State(11)
			clear(checkpoint.ChainWork[:])
			genesis.Relays = []relaytypes.Relay{{
				Id: 1, Network: source.Network.Name(), Creator: addresses["relayer"].String(),
				Checkpoint: checkpoint.Bytes(), Params: relaytypes.DefaultRelayParams(source.Network),
			}}
			state[relaytypes.ModuleName], err = app.DefaultEncoding().Codec.MarshalJSON(genesis)
			return err
		},
	}))
	second := &user{t: t, dir: t.TempDir()}
	second.env = append(slices.Clone(u.env), "HOME="+second.dir, "GODEBUG=cpu.avx512dq=off")
	second.run("init follower --chain-id proofs")
	require.NoError(t, os.WriteFile(filepath.Join(second.dir, ".wowd", "config", "genesis.json"), []byte(u.read(".wowd/config/genesis.json")), 0o600))
	validator := u.startPeer()
	follower := second.startPeer("--p2p.persistent_peers", u.run("comet show-node-id")+"@"+validator.p2p)

	u.await("the generators", func() bool {
		out, stderr, err := u.typed("", "query relay try-proof true.proof")
		require.True(t, err == nil || strings.Contains(stderr, "still loading"), stderr)
		return strings.Contains(out, "valid: true")
	})
	u.refused("does not prove its statement", "query relay try-proof false.proof")
	u.refused("there is no piece 2", "query relay try-proof true.proof --piece 2")

	first := validator.height()
	u.refused("does not prove its statement", "tx relay add-proof false.proof --from relayer --yes")
	u.refused("not a well-formed proof", "tx relay add-proof junk.proof --from relayer --yes")
	u.contains(u.tx("relayer", "relay add-proof true.proof"), "for blocks 12 to 16")
	u.refused("has this evidence already", "tx relay add-proof true.proof --from relayer --yes")

	var codes []string
	for height, last := first, validator.height(); height <= last; height++ {
		want, got := validator.results(height), follower.results(height)
		require.NotEmpty(t, want.at("result.app_hash"))
		require.Equal(t, want.at("result.app_hash"), got.at("result.app_hash"))
		if want.at("result.txs_results.0") != nil {
			for _, field := range []string{"code", "gas_used", "data"} {
				require.Equal(t, want.at("result.txs_results.0."+field), got.at("result.txs_results.0."+field), field)
			}
			require.Regexp(t, `^\d{8}$`, got.text("result.txs_results.0.gas_used"))
			codes = append(codes, got.text("result.txs_results.0.code"))
		}
	}
	require.Equal(t, []string{fmt.Sprint(relaytypes.ErrFalseProof.ABCICode()), fmt.Sprint(relaytypes.ErrMalformedProof.ABCICode()), "0"}, codes)
}
