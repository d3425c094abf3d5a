package nakamoto

import (
	"bytes"
	"runtime"
	"slices"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
)

// sampleBlock has an AuxPoW and a witness, and so every kind of field.
func sampleBlock(t testing.TB) *Block {
	t.Helper()
	n := DogecoinRegtest
	txs := sampleTransactions(3)
	txs[1].TxIn[0].Witness = wire.TxWitness{{}, {1, 2}}
	h := child(t, n, steadyState(n, 100), tipTime+1)
	h.MerkleRoot, _ = MerkleRoot(txs)
	return &Block{Header: mergeMining{depth: 2}.mine(n, h), Transactions: txs}
}

func errorOf[T any](parse func([]byte) (T, error)) func([]byte) error {
	return func(raw []byte) error {
		_, err := parse(raw)
		return err
	}
}

func TestParsersTakeTheWholeInputAndNothingLess(t *testing.T) {
	block := sampleBlock(t)
	for name, c := range map[string]struct {
		raw   []byte
		parse func([]byte) error
	}{
		"block":          {block.Bytes(), errorOf(Dogecoin.ParseBlock)},
		"header":         {block.Header.Bytes(), errorOf(Dogecoin.ParseHeader)},
		"pure header":    {block.Header.PureBytes(), errorOf(ParsePureHeader)},
		"Bitcoin header": {block.Header.PureBytes(), errorOf(Bitcoin.ParseHeader)},
		"transaction":    {appendTransaction(nil, block.Transactions[1]), errorOf(ParseTransaction)},
	} {
		t.Run(name, func(t *testing.T) {
			require.NoError(t, c.parse(c.raw))
			for size := range c.raw {
				require.ErrorIs(t, c.parse(c.raw[:size]), ErrMalformed, "%d bytes", size)
			}
			require.ErrorContains(t, c.parse(append(c.raw, 0, 0)), "2 bytes follow its end")
		})
	}
}

func TestParsedValuesShareNoMemory(t *testing.T) {
	raw := withoutWitness(coinbaseTx([]byte{1, 2, 3}))
	tx, err := ParseTransaction(raw)
	require.NoError(t, err)
	clear(raw)
	script := tx.TxIn[0].SignatureScript
	require.Equal(t, []byte{1, 2, 3}, script)
	require.Equal(t, len(script), cap(script), "an append must not reach the next field")
}

func TestCountsMustBeInTheirShortestFormAndFlagsKnown(t *testing.T) {
	raw := withoutWitness(coinbaseTx(nil))
	for count, cause := range map[string]string{
		"fd0100":             "shortest form",
		"fe01000000":         "shortest form",
		"ff0100000000000000": "shortest form",
		"000201":             "unknown flag",
	} {
		_, err := ParseTransaction(slices.Concat(raw[:4], fromHex(t, count), raw[5:], make([]byte, 9)))
		require.ErrorIs(t, err, ErrMalformed)
		require.ErrorContains(t, err, cause)
	}
}

func TestBlockSizedTransactionsOfEveryShapeParseAndProve(t *testing.T) {
	const size = 999_000
	for name, fill := range map[string]func(*wire.MsgTx){
		"one input script":  func(tx *wire.MsgTx) { tx.TxIn[0].SignatureScript = make([]byte, size) },
		"one output script": func(tx *wire.MsgTx) { tx.TxOut[0].PkScript = make([]byte, size) },
		"inputs":            func(tx *wire.MsgTx) { tx.TxIn = slices.Repeat(tx.TxIn, size/minInputSize) },
		"outputs":           func(tx *wire.MsgTx) { tx.TxOut = slices.Repeat(tx.TxOut, size/minOutputSize) },
		"one witness item":  func(tx *wire.MsgTx) { tx.TxIn[0].Witness = wire.TxWitness{make([]byte, 4*size)} },
		"witness items":     func(tx *wire.MsgTx) { tx.TxIn[0].Witness = make(wire.TxWitness, size) },
	} {
		t.Run(name, func(t *testing.T) {
			txs := sampleTransactions(2)
			fill(txs[1])
			raw := blockOf(txs).Bytes()
			require.Greater(t, len(raw), size)

			var block *Block
			var err error
			// The worst case is a 24-byte slice header for each empty witness item.
			require.Less(t, allocated(func() { block, err = Bitcoin.ParseBlock(raw) }), 26*len(raw))
			require.NoError(t, err)
			require.True(t, bytes.Equal(raw, block.Bytes()))
			proof, err := block.ProveTransaction(1)
			require.NoError(t, err)
			require.NoError(t, VerifyTransaction(block.Header.MerkleRoot, block.Transactions[1], proof))
		})
	}
}

// allocated returns the bytes that f allocates. Its callers must not be parallel.
func allocated(f func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestLyingCountAnywhereAllocatesNextToNothing(t *testing.T) {
	raw := sampleBlock(t).Bytes()
	for _, lie := range []string{"fe00350c00", "fe00003800", "ffffffffffffffffff"} { // btcd would believe the first two
		for offset := range raw {
			lying := slices.Concat(raw[:offset], fromHex(t, lie), raw[offset+1:])
			var err error
			require.Less(t, allocated(func() { _, err = Dogecoin.ParseBlock(lying) }), 100_000, "offset %d", offset)
			require.ErrorIs(t, err, ErrMalformed, "offset %d", offset)
		}
	}
}

// fuzzParser checks that a parser fails cleanly, or gives a value whose encoding
// is no longer than the input and parses to the same value.
func fuzzParser[T any](f *testing.F, parse func([]byte) (T, error), encode func(T) []byte, seeds ...T) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(encode(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		value, err := parse(raw)
		if err != nil {
			require.ErrorIs(t, err, ErrMalformed)
			return
		}
		encoded := encode(value)
		if len(encoded) >= len(raw) { // only a flag with no witness behind it is dropped
			require.Equal(t, raw, encoded)
		}
		again, err := parse(encoded)
		require.NoError(t, err)
		require.Equal(t, value, again)
	})
}

func FuzzParseHeader(f *testing.F) {
	fuzzParser(f, Dogecoin.ParseHeader, (*Header).Bytes, sampleBlock(f).Header, Dogecoin.GenesisHeader())
}

func FuzzParseBlock(f *testing.F) {
	fuzzParser(f, Dogecoin.ParseBlock, (*Block).Bytes, sampleBlock(f), blockOf(sampleTransactions(1)))
}

func FuzzParseTransaction(f *testing.F) {
	encode := func(tx *wire.MsgTx) []byte { return appendTransaction(nil, tx) }
	fuzzParser(f, ParseTransaction, encode, append(sampleBlock(f).Transactions, wire.NewMsgTx(1))...)
}
