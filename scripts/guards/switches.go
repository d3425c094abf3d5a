package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
)

// switchVariable names the guard that a test binary runs without. With a switch for each guard, the
// project is compiled once, and each test package linked once.
const switchVariable = "REMOVED_GUARD"

// branch is the code that runs a function without one guard, and the place for it in the intact file.
type branch struct {
	path, pkg string
	offset    int
	code      string
}

// branchWithout returns a copy of the function that holds the guard, to go at the start of that function.
func branchWithout(root string, g guard) (branch, error) {
	r, err := g.remove(root)
	if err != nil {
		return branch{}, err
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, r.path, r.text, parser.SkipObjectResolution)
	if err != nil {
		return branch{}, fmt.Errorf("it does not compile: %w", err)
	}
	offset := func(pos token.Pos) int { return files.Position(pos).Offset }
	for _, decl := range file.Decls {
		f, isFunction := decl.(*ast.FuncDecl)
		if !isFunction || f.Body == nil || r.offset <= offset(f.Body.Lbrace) || r.offset+len(g.Put) > offset(f.Body.Rbrace) {
			continue
		}
		// The copy is a closure, so it needs no arguments.
		call := "func() " + r.text[offset(f.Type.Params.End()):offset(f.End())] + "()"
		if f.Type.Results == nil {
			call += "; return"
		} else {
			call = "return " + call
		}
		return branch{r.path, file.Name.Name, offset(f.Body.Lbrace) + 1, fmt.Sprintf("if removedGuard == %q { %s };", g.Name, call)}, nil
	}
	return branch{}, fmt.Errorf("%q is not within the body of one function", g.Find)
}

// withSwitches returns the text of each file that must be changed or added for the guards to be removable.
func withSwitches(root string, guards []guard) (map[string]string, error) {
	var branches []branch
	for _, g := range guards {
		b, err := branchWithout(root, g)
		if err != nil {
			return nil, err
		}
		branches = append(branches, b)
	}
	// From the end of a file, so that the offsets stay true.
	slices.SortStableFunc(branches, func(a, b branch) int { return b.offset - a.offset })
	texts := map[string]string{}
	for _, b := range branches {
		if texts[b.path] == "" {
			source, err := os.ReadFile(b.path)
			if err != nil {
				return nil, err
			}
			texts[b.path] = string(source)
		}
		texts[b.path] = texts[b.path][:b.offset] + b.code + texts[b.path][b.offset:]
		texts[filepath.Join(filepath.Dir(b.path), "removed_guard.go")] = fmt.Sprintf(
			"package %s\nimport \"os\"\nvar removedGuard = os.Getenv(%q)\n", b.pkg, switchVariable)
	}
	return texts, nil
}
