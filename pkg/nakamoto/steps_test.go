package nakamoto

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
)

// stepEach is what Steps must equal.
func stepEach(n *Network, s State, headers []*Header) (states []State, err error) {
	states = []State{}
	for _, h := range headers {
		if s, err = n.Step(s, h, anyTime); err != nil {
			break
		}
		states = append(states, s)
	}
	return states, err
}

func TestBatchesStopAtTheFirstBadHeaderOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range []struct {
		name        string
		network     *Network
		file        string
		from, count int
		rule        Rule
	}{
		{"merge-mined Dogecoin", Dogecoin, recentHeaders, 11, 70, RuleAuxPoWWork},
		{"plain Dogecoin", Dogecoin, "dogecoin-mainnet-headers-0-11278.txt", 200, 70, RuleWork},
		{"Bitcoin", Bitcoin, "bitcoin-mainnet-headers-685440-687516.txt", 11, 2*sha256Batch + 9, RuleWork},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := c.network
			first, all := realHeaders(t, n, c.file)
			start, err := n.Checkpoint(first, all[:c.from])
			require.NoError(t, err)
			for _, bad := range []int{0, 1, 11, 12, 32, c.count - 1, c.count} {
				headers := slices.Clone(all[c.from:][:c.count])
				// The later fault is found by a cheaper rule, and must not win.
				for i, spoil := range map[int]func(*Header){
					bad:     func(h *Header) { h.carrier().Nonce++ },
					bad + 5: func(h *Header) { h.PrevBlock[0]++ },
				} {
					if i < len(headers) {
						headers[i], err = n.ParseHeader(headers[i].Bytes())
						require.NoError(t, err)
						spoil(headers[i])
					}
				}
				want, wantErr := stepEach(n, start, headers)
				require.Len(t, want, bad)
				if bad < c.count {
					require.ErrorIs(t, wantErr, c.rule)
				}
				for _, cores := range []int{1, 7} {
					runtime.GOMAXPROCS(cores)
					got, err := n.Steps(start, headers, anyTime)
					require.Equal(t, wantErr, err)
					require.Equal(t, want, got)

					run := n.NewRun(start.Height + 1)
					missed, err := run.AddAll(headers, anyTime)
					require.Equal(t, wantErr, err)
					require.Len(t, missed, bad)
					if _, tip := run.Tip(); bad > 0 {
						require.Equal(t, want[bad-1].Hash, tip)
					}
				}
			}
		})
	}
}

func TestNoHeadersGiveNoStates(t *testing.T) {
	states, err := Dogecoin.Steps(Dogecoin.Genesis(), nil, anyTime)
	require.NoError(t, err)
	require.Empty(t, states)
}

func TestBlockHashIsThatOfBtcd(t *testing.T) {
	random := rand.NewChaCha8([chainhash.HashSize]byte{})
	for range 100 {
		var raw [wire.MaxBlockHeaderPayload]byte
		_, _ = random.Read(raw[:])
		h, err := ParsePureHeader(raw[:])
		require.NoError(t, err)
		require.Equal(t, raw, pureBytes(&h.BlockHeader))
		require.Equal(t, h.BlockHash(), blockHash(&h.BlockHeader))
	}
}
