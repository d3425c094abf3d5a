package regtest_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
)

// BenchmarkChain sets mining a thousand blocks, and restarting from them, beside
// a thousand bare work hashes.
func BenchmarkChain(b *testing.B) {
	const blocks = 1000
	b.Run("scrypt", func(b *testing.B) {
		header := network.GenesisHeader()
		for b.Loop() {
			for range blocks {
				network.WorkHash(&header.BlockHeader)
			}
		}
	})
	b.Run("mine", func(b *testing.B) {
		for b.Loop() {
			must(regtesttest.Open(b, regtest.Options{}).Premine(blocks))
		}
	})
	b.Run("restart", func(b *testing.B) {
		options := regtest.Options{Dir: b.TempDir()}
		node := regtesttest.Open(b, options)
		must(node.Premine(blocks))
		require.NoError(b, node.Close())
		for b.Loop() {
			require.NoError(b, must(regtest.Open(options)).Close())
		}
	})
}
