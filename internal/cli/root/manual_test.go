package root

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The tests in e2e run the guides. These check the commands that the manual only mentions.

const checkout = "../../.."

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

// mention is one use of a program on a page.
type mention struct {
	where string
	args  []string
}

// mentions finds a program's uses in backticks, and at the start of a line of a shell block.
func mentions(t *testing.T, program string) (found []mention) {
	t.Helper()
	pages, err := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	require.NoError(t, err)
	code := regexp.MustCompile("(?s)```(\\w*)\n(.*?)```|`([^`]+)`")
	use := regexp.MustCompile(`(?m)^ *(?:[A-Z_]+=[^\s(]+ )*` + program + ` ((?:'[^'\n]*'|[^#|>\n])+)`)
	for _, page := range append(pages, filepath.Join(checkout, "README.md")) {
		for _, span := range code.FindAllStringSubmatch(readFile(t, page), -1) {
			text := strings.ReplaceAll(span[3], "\n", " ")
			if span[1] == "sh" {
				text = regexp.MustCompile(`\\\n|\$\([^)]*\)`).ReplaceAllString(span[2], "")
			}
			for _, match := range use.FindAllStringSubmatch(text, -1) {
				found = append(found, mention{filepath.Base(page) + ": " + match[0], strings.Fields(match[1])})
			}
		}
	}
	require.NotEmpty(t, found)
	return found
}

func TestTheManualNamesOnlyCommandsAndFlagsThatExist(t *testing.T) {
	root := newCommand()
	root.InitDefaultCompletionCmd()
	for _, m := range mentions(t, binaryName) {
		cmd, rest, err := root.Find(m.args)
		require.NoError(t, err, m.where)
		if isGroup := cmd.HasSubCommands() && cmd.Args == nil; isGroup && len(rest) > 0 {
			require.True(t, strings.HasPrefix(rest[0], "-"), "%s: no such command", m.where)
		}
		cmd.InitDefaultHelpFlag()
		for _, arg := range rest {
			if flag, isFlag := strings.CutPrefix(arg, "--"); isFlag {
				name, _, _ := strings.Cut(flag, "=")
				require.NotNil(t, cmd.Flag(name), "%s: no flag --%s", m.where, name)
			}
		}
	}
}

func TestTheManualNamesOnlyMakeTargetsThatExist(t *testing.T) {
	makefile := readFile(t, filepath.Join(checkout, "Makefile"))
	for _, m := range mentions(t, "make") {
		require.True(t, strings.Contains(makefile, "\n"+m.args[0]+":"), "%s: no such target", m.where)
	}
}

// go test passes in silence when its pattern matches nothing.
func TestTheManualNamesOnlyTestsThatExist(t *testing.T) {
	for _, m := range mentions(t, "go test") {
		var names []string
		for _, arg := range m.args {
			if strings.HasPrefix(arg, "./") {
				names = append(names, testNames(t, arg)...)
			}
		}
		for flag, kind := range map[string]string{"-run": "Test", "-bench": "Benchmark", "-fuzz": "Fuzz"} {
			at := slices.Index(m.args, flag)
			if at < 0 || m.args[at+1] == "'^$'" {
				continue
			}
			topLevel, _, _ := strings.Cut(strings.Trim(m.args[at+1], "'"), "/")
			for _, alternative := range strings.Split(topLevel, "|") {
				pattern := regexp.MustCompile(alternative)
				matches := func(name string) bool { return strings.HasPrefix(name, kind) && pattern.MatchString(name) }
				require.True(t, slices.ContainsFunc(names, matches), "%s: %s %s matches nothing", m.where, flag, alternative)
			}
		}
	}
}

// testNames lists the functions in the test files of packages, such as ./x/relay or ./pkg/... .
func testNames(t *testing.T, packages string) (names []string) {
	t.Helper()
	dir, recursive := strings.CutSuffix(packages, "/...")
	dir = filepath.Join(checkout, dir)
	function := regexp.MustCompile(`(?m)^func (\w+)\(`)
	require.NoError(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, "_test.go") && (recursive || filepath.Dir(path) == dir) {
			for _, match := range function.FindAllStringSubmatch(readFile(t, path), -1) {
				names = append(names, match[1])
			}
		}
		return err
	}))
	require.NotEmpty(t, names, "%s has no tests", packages)
	return names
}
