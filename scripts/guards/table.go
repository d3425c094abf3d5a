package main

import (
	"cmp"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"
)

//go:embed threats.yml
var threatsFile string

type threat struct {
	Name   string `yaml:"threat"`
	Guards []guard
}

// guard is one entry of threats.yml, which explains the fields.
type guard struct {
	Name          string `yaml:"guard"`
	In, Find, Put string
	Of, Test      string
}

func readThreats() (threats []threat, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(threatsFile))
	decoder.KnownFields(true)
	if err := decoder.Decode(&threats); err != nil {
		return nil, fmt.Errorf("threats.yml: %w", err)
	}
	return threats, nil
}

func (g guard) testPackage() string { return cmp.Or(g.Of, g.In) }

// removal is a file's text without a guard, and the offset at which that was.
type removal struct {
	path, text string
	offset     int
}

func (g guard) remove(root string) (r removal, err error) {
	files, err := filepath.Glob(filepath.Join(root, g.In, "*.go"))
	matches := 0
	for _, file := range files {
		if strings.HasSuffix(file, "_test.go") {
			continue
		}
		source, err := os.ReadFile(file)
		if err != nil {
			return r, err
		}
		if before, after, found := strings.Cut(string(source), g.Find); found {
			matches, r = matches+1+strings.Count(after, g.Find), removal{file, before + g.Put + after, len(before)}
		}
	}
	if err == nil && matches != 1 {
		err = fmt.Errorf("%q occurs %d times in %s, not once: mend scripts/guards/threats.yml", g.Find, matches, g.In)
	}
	return r, err
}

// markdown returns the table of docs/testing.md.
func markdown(threats []threat) string {
	var table strings.Builder
	table.WriteString("| Threat | Guard | Test | In |\n|---|---|---|---|\n")
	for _, t := range threats {
		name := t.Name
		for _, g := range t.Guards {
			fmt.Fprintf(&table, "| %s | %s | `%s` | `%s` |\n", name, g.Name, g.Test, g.testPackage())
			name = ""
		}
	}
	return table.String()
}
