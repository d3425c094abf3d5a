package powproof

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

var provenNetworks = []*nakamoto.Network{nakamoto.Dogecoin, nakamoto.DogecoinRegtest, nakamoto.Bitcoin, nakamoto.BitcoinRegtest}

// blankStatement returns a valid statement of so many headers, which is false.
func blankStatement(n *nakamoto.Network, headers int) RunStatement {
	const height = 6_000_000
	s := RunStatement{Network: n, Start: nakamoto.State{Height: height, Bits: n.Genesis().Bits}}
	s.End.Height = height + uint32(headers)
	for _, r := range (rangetree.Range{First: height + 1, Last: s.End.Height}).Cover() {
		s.Nodes = append(s.Nodes, rangetree.Node{Range: r})
	}
	return s
}

func TestAProofServesNoOtherStatement(t *testing.T) {
	raw, p := storedRunProof(t)
	g := runGenerators(t, p.Statement)
	require.Equal(t, regtestRun(t, true).Statement(), p.Statement)
	require.NoError(t, VerifyRuns(g, p))

	for name, c := range map[string]struct {
		change func(*RunStatement)
		want   error
	}{
		"another start":  {func(s *RunStatement) { s.Start.Times[10]++ }, bp.ErrFalse},
		"another end":    {func(s *RunStatement) { s.End.ChainWork[15]++ }, bp.ErrFalse},
		"a later time":   {func(s *RunStatement) { s.LatestTime++ }, bp.ErrFalse},
		"a sooner time":  {func(s *RunStatement) { s.LatestTime-- }, bp.ErrFalse},
		"another node":   {func(s *RunStatement) { s.Nodes[0].Hash[0]++ }, bp.ErrFalse},
		"another height": {func(s *RunStatement) { s.Start.Height++; s.End.Height++; s.Nodes[0].First++; s.Nodes[0].Last++ }, bp.ErrFalse},

		"a network of the same shape": {func(s *RunStatement) { *s = blankStatement(nakamoto.Dogecoin, 1) }, bp.ErrFalse},
		"a network of another shape":  {func(s *RunStatement) { s.Network = nakamoto.BitcoinRegtest }, bp.ErrMalformed},
		"a network with other bits":   {func(s *RunStatement) { s.Network = nakamoto.Dogecoin }, bp.ErrStatement},
		"a testnet":                   {func(s *RunStatement) { s.Network = nakamoto.DogecoinTestnet }, bp.ErrStatement},
		"no network":                  {func(s *RunStatement) { s.Network = nil }, bp.ErrStatement},
		"no header":                   {func(s *RunStatement) { s.End, s.Nodes = s.Start, nil }, bp.ErrStatement},
		"heights that wrap":           {func(s *RunStatement) { s.Start.Height, s.End.Height = math.MaxUint32, 0 }, bp.ErrStatement},
		"too many headers":            {func(s *RunStatement) { *s = blankStatement(s.Network, MaxRunHeaders+1) }, bp.ErrStatement},
		"no node":                     {func(s *RunStatement) { s.Nodes = nil }, bp.ErrStatement},
		"a node twice":                {func(s *RunStatement) { s.Nodes = append(s.Nodes, s.Nodes...) }, bp.ErrStatement},
		"a node of other heights":     {func(s *RunStatement) { s.Nodes[0].First-- }, bp.ErrStatement},
		"period bits at the start":    {func(s *RunStatement) { s.Start.PeriodBits = 1 }, bp.ErrStatement},
		"period bits at the end":      {func(s *RunStatement) { s.End.PeriodBits = 1 }, bp.ErrStatement},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := ParseRunProof(raw)
			require.NoError(t, err)
			c.change(&p.Statement)
			require.ErrorIs(t, VerifyRuns(g, p), c.want)

			_, costErr := RunCost(p.Statement)
			for _, err := range []error{p.Statement.Validate(), costErr} {
				require.Equal(t, errors.Is(c.want, bp.ErrStatement), errors.Is(err, bp.ErrStatement))
			}
			require.Equal(t, errors.Is(c.want, bp.ErrFalse), p.Validate() == nil)
		})
	}
}

// With the test above, this shows that no byte of a statement is ignored.
func FuzzParseRunProof(f *testing.F) {
	raw, p := storedRunProof(f)
	f.Add(append(slices.Clone(raw), 0))
	for i := range len(raw) - len(p.Proof) + 1 {
		changed := slices.Clone(raw)
		changed[i] ^= 1
		f.Add(changed)
		f.Add(raw[:i])
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		p, err := ParseRunProof(raw)
		if err != nil {
			require.NotEqual(t, errors.Is(err, bp.ErrMalformed), errors.Is(err, bp.ErrStatement), err)
			return
		}
		again, err := p.MarshalBinary()
		require.NoError(t, err)
		require.Equal(t, raw, again)
	})
}

func TestEveryLengthOfRunFitsTheGenerators(t *testing.T) {
	for _, n := range provenNetworks {
		for headers := 1; headers <= MaxRunHeaders; headers++ {
			size, err := blankStatement(n, headers).size()
			require.NoError(t, err, "%d headers of %s", headers, n.Name())
			require.LessOrEqual(t, size.Columns, bp.MaxSize().Columns)
		}
	}
}

// The rows of each table enter the transcript, so to change one is to change
// consensus. The stored proof pins those of one regtest header only.
func TestTheRoomOfEveryRunIsPinned(t *testing.T) {
	digest := sha256.New()
	for _, n := range provenNetworks {
		for headers := 1; headers <= MaxRunHeaders; headers++ {
			s, err := blankStatement(n, headers).proofStatement()
			require.NoError(t, err)
			for _, table := range s.Circuit.Tables() {
				fmt.Fprintln(digest, s.Rows[table])
			}
		}
	}
	require.Equal(t, "2fdf83d199b563b78498a09e2423de51d077a0aa53c9e736662ae6e217d94010", fmt.Sprintf("%x", digest.Sum(nil)))
}

// Gas rests on these values.
func TestRunCostIsPinned(t *testing.T) {
	dogecoin := func(headers int) RunStatement { return blankStatement(nakamoto.Dogecoin, headers) }
	for want, statements := range map[uint64][]RunStatement{
		1813: {blankStatement(nakamoto.Bitcoin, MaxRunHeaders)},
		3350: {dogecoin(1)},
		6000: {dogecoin(96)},
		4728: {dogecoin(MaxRunHeaders)},
		6350: {dogecoin(96), dogecoin(1)},
	} {
		cost, err := RunCost(statements...)
		require.NoError(t, err)
		require.Equal(t, want, cost)
	}
}
