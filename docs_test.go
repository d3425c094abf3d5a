package wowbridge

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	codeSpan    = regexp.MustCompile("`[^`]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|<\w+ [^>]*\b(?:src|href)="([^"]+)"|(?m)^\[[^\]]+\]: +(\S+)`)
	linkTarget  = regexp.MustCompile(`\]\([^)]*\)`)
	urlScheme   = regexp.MustCompile(`^[a-z]+:`)
	heading     = regexp.MustCompile(`(?m)^#+ +(.+)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// readProse returns a Markdown file without its code blocks.
func readProse(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return codeBlock.ReplaceAllString(string(content), "")
}

// relativeLinks returns the targets of the links and images that stay inside the repository.
func relativeLinks(prose string) (targets []string) {
	for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(prose, ""), -1) {
		if target := strings.Join(match[1:], ""); !urlScheme.MatchString(target) {
			targets = append(targets, target)
		}
	}
	return targets
}

// anchors returns the names that GitHub gives to a page's headings. It numbers those that repeat.
func anchors(prose string) (names []string) {
	seen := map[string]int{}
	for _, match := range heading.FindAllStringSubmatch(prose, -1) {
		text := punctuation.ReplaceAllString(linkTarget.ReplaceAllString(match[1], ""), "")
		name := strings.ReplaceAll(strings.ToLower(text), " ", "-")
		if repeats := seen[name]; repeats > 0 {
			names = append(names, fmt.Sprint(name, "-", repeats))
		} else {
			names = append(names, name)
		}
		seen[name]++
	}
	return names
}

func docsPages(t *testing.T) []string {
	t.Helper()
	pages, err := filepath.Glob("docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	return pages
}

// readmes finds every README.md but those of dependencies, build output and hidden folders.
func readmes(t *testing.T) (paths []string) {
	t.Helper()
	require.NoError(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && (path == "build" || name == "node_modules" || strings.HasPrefix(name, ".")) {
			return fs.SkipDir
		}
		if name == "README.md" {
			paths = append(paths, path)
		}
		return nil
	}))
	require.Contains(t, paths, "README.md")
	return paths
}

func TestTheManualHasNoBrokenLinks(t *testing.T) {
	for _, page := range append(readmes(t), docsPages(t)...) {
		for _, target := range relativeLinks(readProse(t, page)) {
			file, anchor, hasAnchor := strings.Cut(target, "#")
			path := page
			if file != "" {
				path = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(path); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, target)
			} else if hasAnchor && !slices.Contains(anchors(readProse(t, path)), anchor) {
				t.Errorf("%s links to %s, but %s has no such heading", page, target, path)
			}
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	_, section, found := strings.Cut(readProse(t, "README.md"), "\n## Documentation\n")
	require.True(t, found, "the README has no section Documentation")
	table, _, _ := strings.Cut(strings.TrimSpace(section), "\n\n")
	listed := relativeLinks(table)
	for _, page := range docsPages(t) {
		assert.Contains(t, listed, filepath.ToSlash(page), "the README's table of pages lacks one")
	}
}
