package nakamoto

import (
	"bytes"
	"encoding/hex"
	"math/big"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
)

const (
	recentHeaders  = "dogecoin-mainnet-headers-5610330-5611351.txt"
	regtestHeaders = "dogecoin-regtest-headers-0-93.txt"
)

// eachFile runs a subtest for every data file of a kind, such as "headers".
func eachFile(t *testing.T, kind string, test func(t *testing.T, n *Network, file string)) {
	t.Helper()
	paths, err := filepath.Glob(shareddata.Path(t, "*-"+kind+"-*.txt"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		file := filepath.Base(path)
		name, _, _ := strings.Cut(file, "-"+kind)
		n, err := NetworkByName(strings.TrimSuffix(name, "-mainnet"))
		require.NoError(t, err)
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			test(t, n, file)
		})
	}
}

func dogecoinNamed(name string) *Network {
	return map[string]*Network{"mainnet": Dogecoin, "testnet": DogecoinTestnet}[name]
}

func fromHex(t testing.TB, digits string) []byte {
	t.Helper()
	raw, err := hex.DecodeString(digits)
	require.NoError(t, err)
	return raw
}

func number(t testing.TB, digits string, base int) uint32 {
	t.Helper()
	value, err := strconv.ParseUint(digits, base, 32)
	require.NoError(t, err)
	return uint32(value)
}

func TestRealHeadersPassEveryCheckThatTheirAncestorsAllow(t *testing.T) {
	// How many headers pass each check, as published with the data.
	type passed struct{ work, links, bits, medianTime, auxPoW int }
	published := map[string]passed{
		"bitcoin-mainnet-headers-300384-306440.txt":    {6057, 6056, 6056, 6046, 0},
		"bitcoin-mainnet-headers-685440-687516.txt":    {2077, 2076, 2076, 2066, 0},
		"dogecoin-mainnet-headers-0-11278.txt":         {11279, 11278, 11278, 11278, 0},
		"dogecoin-mainnet-headers-144998-145000.txt":   {3, 2, 2, 0, 0},
		"dogecoin-mainnet-headers-371335-371337.txt":   {3, 2, 1, 0, 1},
		"dogecoin-mainnet-headers-5610330-5611351.txt": {1022, 1021, 1020, 1011, 1022},
		"dogecoin-mainnet-headers-5620352-5620801.txt": {450, 449, 448, 439, 450},
		"dogecoin-mainnet-headers-974401-974411.txt":   {11, 10, 9, 0, 11},
		"dogecoin-mainnet-headers-978001-978050.txt":   {50, 49, 48, 39, 50},
		"dogecoin-regtest-headers-0-93.txt":            {94, 93, 93, 93, 73},
		"dogecoin-testnet-headers-0-5998.txt":          {5999, 5998, 5998, 5998, 0},
		"dogecoin-testnet-headers-1032797-1032809.txt": {13, 12, 11, 2, 13},
		"dogecoin-testnet-headers-145001-145011.txt":   {11, 10, 9, 0, 0},
		"dogecoin-testnet-headers-158001-158999.txt":   {999, 998, 997, 988, 320},
	}
	eachFile(t, "headers", func(t *testing.T, n *Network, file string) {
		first, headers := realHeaders(t, n, file)
		run, missed, auxPoW := n.NewRun(first), map[Rule]int{}, 0
		missedBy, err := run.AddAll(headers, anyTime)
		require.NoError(t, err, "height %d", int(first)+len(missedBy))
		for i, h := range headers {
			for _, rule := range missedBy[i] {
				missed[rule]++
			}
			if h.AuxPoW != nil {
				auxPoW++
			}
		}
		children := len(headers)
		if first == 0 {
			children--
			require.Equal(t, n.GenesisHeader().Bytes(), headers[0].Bytes())
			require.True(t, n.MeetsTarget(&headers[0].BlockHeader, headers[0].Bits))
		}
		got := passed{
			len(headers), children - missed[RuleLink], children - missed[RuleDifficulty],
			children - missed[RuleMedianTime], auxPoW,
		}
		if want, listed := published[file]; listed {
			require.Equal(t, want, got)
		}
		height, hash := run.Tip()
		require.Equal(t, first+uint32(len(headers))-1, height)
		require.Equal(t, headers[len(headers)-1].BlockHash(), hash)
	})
}

func TestWorkAddsUpAsNodesCountIt(t *testing.T) {
	require.Equal(t, big.NewInt(0x100010001), Bitcoin.Genesis().BlockWork())
	require.Equal(t, big.NewInt(0x100010), Dogecoin.Genesis().BlockWork())

	_, headers := realHeaders(t, DogecoinRegtest, regtestHeaders)
	s := DogecoinRegtest.Genesis()
	for _, h := range headers[1:] {
		s = requireVerdict(t, "", DogecoinRegtest, s, h)
		require.Equal(t, big.NewInt(2*int64(s.Height)), s.Work())
	}
}

func TestRealBlocksDecodeExactlyAndProveTheirTransactions(t *testing.T) {
	eachFile(t, "blocks", func(t *testing.T, n *Network, file string) {
		for _, line := range shareddata.Lines(t, file) {
			block, err := n.ParseBlock(line.Raw)
			require.NoError(t, err, "block %d", line.Height)
			require.True(t, bytes.Equal(line.Raw, block.Bytes()), "block %d", line.Height)
			_, err = addOne(n.NewRun(line.Height), block.Header, anyTime)
			require.NoError(t, err, "block %d", line.Height)

			root, mutated := MerkleRoot(block.Transactions)
			require.Equal(t, block.Header.MerkleRoot, root)
			require.False(t, mutated)
			count := len(block.Transactions)
			for _, index := range []int{0, count / 2, count - 1} {
				proof, err := block.ProveTransaction(index)
				require.NoError(t, err)
				require.NoError(t, VerifyTransaction(root, block.Transactions[index], proof))
			}
		}
	})
}

func TestRealTransactionsDecodeAsInBtcdAndAreInTheirBlocks(t *testing.T) {
	heights := map[chainhash.Hash]uint32{}
	for _, file := range []string{"dogecoin-mainnet-blocks-0-371336.txt", "dogecoin-mainnet-blocks-371337-5322720.txt"} {
		for _, line := range shareddata.Lines(t, file) {
			block, err := Dogecoin.ParseBlock(line.Raw)
			require.NoError(t, err)
			for _, tx := range block.Transactions {
				heights[tx.TxHash()] = line.Height
			}
		}
	}
	lines := shareddata.Lines(t, "dogecoin-mainnet-transactions-0-5322720.txt")
	require.Len(t, lines, 43)
	for _, line := range lines {
		tx, err := ParseTransaction(line.Raw)
		require.NoError(t, err)
		var want wire.MsgTx
		require.NoError(t, want.Deserialize(bytes.NewReader(line.Raw)))
		require.Equal(t, &want, tx)
		height, found := heights[chainhash.DoubleHashH(line.Raw)]
		require.True(t, found)
		require.Equal(t, line.Height, height)
	}
}

func TestDifficultyVectors(t *testing.T) {
	rows := shareddata.Fields(t, "dogecoin-difficulty-vectors.txt")
	require.Len(t, rows, 105)
	for _, row := range rows {
		firstTime, parentTime := number(t, row[3], 10), number(t, row[4], 10)
		s := State{
			Height:      number(t, row[1], 10) - 1,
			Bits:        number(t, row[2], 16),
			Times:       [medianSpan]uint32{parentTime, firstTime},
			PeriodStart: firstTime,
		}
		bits, err := dogecoinNamed(row[0]).NextBits(s, parentTime+1)
		require.NoError(t, err)
		require.Equal(t, number(t, row[5], 16), bits, "%v", row)
	}
}

func TestScryptVectors(t *testing.T) {
	rows := shareddata.Fields(t, "scrypt-vectors.txt")
	require.Len(t, rows, 22)
	for _, row := range rows {
		h, err := ParsePureHeader(fromHex(t, row[0]))
		require.NoError(t, err)
		require.Equal(t, chainhash.Hash(fromHex(t, row[1])), Dogecoin.WorkHash(&h.BlockHeader))
	}
}
