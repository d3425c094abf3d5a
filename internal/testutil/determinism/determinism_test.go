package determinism_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/determinism"
)

const module = "github.com/wowbridge/wowbridge/"

// mustBeChecked names packages from every tree of consensus code, so that moving one cannot take it out of
// the check unnoticed.
var mustBeChecked = []string{
	"app", "app/internal/querystore",
	"x/bridge/keeper", "x/challenge/keeper", "x/relay/keeper", "x/relay/types", "x/wowtoken/keeper",
	"internal/chain/generators", "internal/chain/mempool", "internal/chain/modkit",
	"pkg/bulletproof", "pkg/nakamoto", "pkg/nakamoto/internal/scrypt", "pkg/powproof", "pkg/rangetree",
}

// harmless holds patterns for the findings that cannot reach a block's result.
var harmless = []string{
	// These weigh the steps of a prover's progress bar.
	"pkg/bulletproof.prover.*: " + determinism.Float,
	"pkg/bulletproof.run: " + determinism.Float,
	"pkg/bulletproof/internal/work.*: " + determinism.Float,
	// These fill another map, add up or take the greatest, which any order does alike.
	"app.blockedAddresses: " + determinism.MapOrder,
	"pkg/powproof/internal/headercircuit.Circuit.rows: " + determinism.MapOrder,
	"pkg/powproof/internal/headercircuit.rowCounts.compressions: " + determinism.MapOrder,
	"pkg/powproof/internal/headercircuit.rules.contextOf: " + determinism.MapOrder,
	// These only answer queries.
	"app/internal/openapi.*: " + determinism.MapOrder,
	"app/internal/querystore.*: " + determinism.MapOrder,
	"x/relay/keeper.queryServer.TryProof: " + determinism.WallClock,
}

type goPackage struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
}

// loader type-checks packages against the compiled form of their imports.
type loader struct {
	*token.FileSet
	packages []goPackage
	imports  types.Importer
}

func newLoader(t *testing.T, patterns ...string) *loader {
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list", "-deps", "-export", "-json=ImportPath,Dir,Export,GoFiles"}, patterns...)...)
	cmd.Stderr = t.Output()
	listed, err := cmd.Output()
	require.NoError(t, err)
	l, exports := &loader{FileSet: token.NewFileSet()}, map[string]string{}
	for decoder := json.NewDecoder(bytes.NewReader(listed)); decoder.More(); {
		var pkg goPackage
		require.NoError(t, decoder.Decode(&pkg))
		l.packages, exports[pkg.ImportPath] = append(l.packages, pkg), pkg.Export
	}
	l.imports = importer.ForCompiler(l.FileSet, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	return l
}

func (l *loader) check(t *testing.T, path string, sources map[string][]byte) (found []determinism.Finding) {
	var files []*ast.File
	for name, source := range sources {
		file, err := parser.ParseFile(l.FileSet, name, source, parser.SkipObjectResolution)
		require.NoError(t, err)
		files = append(files, file)
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	_, err := (&types.Config{Importer: l.imports}).Check(path, l.FileSet, files, info)
	require.NoError(t, err)
	for _, file := range files {
		found = append(found, determinism.Check(file, info)...)
	}
	return found
}

// sources reads a package's files, or what scripts/guards has put in their place.
func sources(t *testing.T, pkg goPackage) map[string][]byte {
	var overlay struct{ Replace map[string]string }
	if path := os.Getenv("SOURCE_OVERLAY"); path != "" {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(content, &overlay))
	}
	files := map[string][]byte{}
	for _, name := range pkg.GoFiles {
		path := filepath.Join(pkg.Dir, name)
		content, err := os.ReadFile(cmp.Or(overlay.Replace[path], path))
		require.NoError(t, err)
		files[path] = content
	}
	return files
}

// Consensus code is taken to be the app and every package of ours that it imports.
func TestConsensusCodeIsDeterministic(t *testing.T) {
	l, met := newLoader(t, module+"app"), map[string]bool{}
	var checked []string
	for _, pkg := range l.packages {
		path, ours := strings.CutPrefix(pkg.ImportPath, module)
		if !ours {
			continue
		}
		checked = append(checked, path)
		for _, finding := range l.check(t, pkg.ImportPath, sources(t, pkg)) {
			name := path + "." + finding.Within + ": " + finding.What
			if excuse := slices.IndexFunc(harmless, func(pattern string) bool {
				matches, _ := filepath.Match(pattern, name) // a bad pattern excuses nothing
				return matches
			}); excuse >= 0 {
				met[harmless[excuse]] = true
			} else {
				t.Errorf("%s, at %s", name, l.Position(finding.Pos))
			}
		}
	}
	for _, path := range mustBeChecked {
		assert.Contains(t, checked, path, "the package does not exist, or the app no longer imports it")
	}
	for _, name := range harmless {
		assert.True(t, met[name], "%q is no longer there to be excused", name)
	}
}

func TestEachKindIsFoundAndItsSafeFormIsNot(t *testing.T) {
	const source = `package sample
import (secure "crypto/rand"; "maps"; "math/rand"; "slices"; clock "time")
type set map[int]bool
type message struct { Field map[int]int "protobuf:1"; cache map[int]int }
func loop(s set) { for range s {} }
func keys(s set) []int { return slices.Collect(maps.Keys(s)) }
func float(d clock.Duration) int { return int(d.Seconds() / 2) }
func now() any { return clock.Now }
func dice() int { return rand.Int() }
func secret() any { return secure.Reader }
func safe(s set, r *rand.Rand) (clock.Duration, []int, bool) { return 1.5e9, slices.Sorted(maps.Keys(s)), s[r.Int()] }
`
	var found []string
	for _, f := range newLoader(t, "crypto/rand", "maps", "math/rand", "slices", "time").check(t, "sample", map[string][]byte{"sample.go": []byte(source)}) {
		found = append(found, f.Within+": "+f.What)
	}
	require.Equal(t, []string{
		"message: " + determinism.MapField, "loop: " + determinism.MapOrder, "keys: " + determinism.MapOrder, "float: " + determinism.Float,
		"now: " + determinism.WallClock, "dice: " + determinism.Randomness, "secret: " + determinism.Randomness,
	}, slices.Compact(found))
}
