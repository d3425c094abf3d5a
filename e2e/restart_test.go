//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestKilledDevnetResumesAndPaysOnce(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	crosser := d.address("crosser")
	head := d.find(`To address: +(\S+)`, d.tx("crosser", "bridge register 1 1000"))
	d = d.killAfter(func() { d.run("source send 1000 %s", head) })
	d.awaitREST(balanceRoute(crosser, token), "balance.amount", "99600000000")

	// The first kill races the Operator's payment. The second comes between it and its report.
	hodler := regtesttest.NewKey(t)
	address := hodler.Address(nakamoto.DogecoinRegtest)
	d = d.killAfter(func() { d.tx("crosser", "bridge burn 300 %s", address) })
	d = d.killAfter(func() { d.awaitLog(d.find(`Withdrawal: +(\w+)`, d.tx("crosser", "bridge burn 150 %s", address))) })
	d.awaitREST(paidWithdrawals, "withdrawals.#", "2")

	// A payment made twice would be in the mempool by now, and so in the next block.
	d.run("source mine")
	require.ElementsMatch(t, []int64{300 * wallet.DOGE, 150 * wallet.DOGE}, d.paymentsTo(hodler.Script()))
	require.Equal(t, 546*wallet.DOGE, d.balance(crosser, token))
	require.Equal(t, "550 DOGE", d.run("source balance %s", head))
	require.Equal(t, "0", d.get("%s/bridges/1", bridgeRoutes).at("shortfall"))
	d.audit()
}

// killAfter kills the devnet straight after the action, starts it again, and checks that both chains
// still have the blocks that they had. Each hash commits to all before it.
func (d *devnet) killAfter(action func()) *devnet {
	d.t.Helper()
	action()
	hostHeight, hostHash := d.hostBlock("")
	source, err := d.sourceNode().ChainInfo(d.t.Context())
	require.NoError(d.t, err)
	require.Equal(d.t, -1, d.signal(syscall.SIGKILL))

	resumed := d.startDevnet()
	d.contains(d.read(resumed.log), "resumed")
	_, sameHost := resumed.hostBlock(hostHeight)
	require.Equal(d.t, hostHash, sameHost)
	require.Equal(d.t, source.BestHash, resumed.sourceHash(source.Height))
	return resumed
}

// hostBlock returns the block at a height, or with none the latest.
func (d *devnet) hostBlock(height string) (sameHeight, hash string) {
	d.t.Helper()
	_, block := d.fetch(fmt.Sprintf("%s/block?height=%s", d.rpc, height))
	sameHeight, hash = block.text("result.block.header.height"), block.text("result.block_id.hash")
	_, err := strconv.Atoi(sameHeight)
	require.NoError(d.t, err, block)
	require.Len(d.t, hash, 64)
	return sameHeight, hash
}

func (d *devnet) sourceNode() *rpc.Client {
	d.t.Helper()
	cookie := d.find(`cookie_file = ['"](.+)['"]`, d.read(filepath.Join(".wowd", "config", "source.toml")))
	node, err := rpc.New(rpc.Config{URL: d.dogeRPC, CookieFile: cookie, Network: nakamoto.DogecoinRegtest})
	require.NoError(d.t, err)
	d.t.Cleanup(node.Close)
	return node
}

func (d *devnet) sourceHash(height uint32) chainhash.Hash {
	d.t.Helper()
	hash, err := d.sourceNode().BlockHash(d.t.Context(), height)
	require.NoError(d.t, err)
	return hash
}

// paymentsTo returns the value of every output of the source chain that pays the script.
func (d *devnet) paymentsTo(script []byte) (values []int64) {
	node := d.sourceNode()
	tip, err := node.BlockCount(d.t.Context())
	require.NoError(d.t, err)
	for height := range tip {
		block, err := node.BlockAt(d.t.Context(), height+1)
		require.NoError(d.t, err)
		for _, tx := range block.Transactions {
			for _, out := range tx.TxOut {
				if bytes.Equal(out.PkScript, script) {
					values = append(values, out.Value)
				}
			}
		}
	}
	return values
}
