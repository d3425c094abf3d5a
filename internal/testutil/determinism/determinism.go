// Package determinism finds code that could make two nodes compute different results from the same block.
// Replaying a chain catches such a fault only if it happens to occur, so this package reads the source instead.
package determinism

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// Finding is one use of something that differs between runs or machines.
type Finding struct {
	Pos token.Pos
	// Within is the name of the function, method, type or variable that holds it.
	Within string
	What   string
}

// The kinds of Finding.
const (
	MapOrder   = "the order of a map"
	MapField   = "a map in a protobuf message"
	Float      = "floating point"
	WallClock  = "the wall clock"
	Randomness = "unseeded randomness"
)

// Check returns the findings in one file. info needs Types and Uses.
func Check(file *ast.File, info *types.Info) (found []Finding) {
	sorted := map[ast.Node]bool{}
	for _, decl := range file.Decls {
		within := ""
		ast.Inspect(decl, func(node ast.Node) bool {
			what := ""
			switch node := node.(type) {
			case *ast.FuncDecl:
				within = node.Name.Name
				if node.Recv != nil {
					within = strings.TrimPrefix(types.ExprString(node.Recv.List[0].Type), "*") + "." + within
				}
			case *ast.TypeSpec:
				within = cmp.Or(within, node.Name.Name)
			case *ast.ValueSpec:
				within = cmp.Or(within, node.Names[0].Name)
			case *ast.RangeStmt:
				if isMap(info.TypeOf(node.X)) {
					what = MapOrder
				}
			case *ast.Field:
				if node.Tag != nil && strings.Contains(node.Tag.Value, "protobuf:") && isMap(info.TypeOf(node.Type)) {
					what = MapField
				}
			case *ast.CallExpr:
				if strings.HasPrefix(functionName(node.Fun, info), "slices.Sorted") {
					if inner, isCall := node.Args[0].(*ast.CallExpr); isCall {
						sorted[inner.Fun] = true
					}
				}
			case *ast.SelectorExpr:
				if !sorted[node] {
					what = classOfFunction(functionName(node, info))
				}
			}
			if expr, isExpr := node.(ast.Expr); isExpr && isFloat(info.Types[expr]) {
				what = Float
			}
			if what != "" {
				found = append(found, Finding{node.Pos(), within, what})
			}
			return what != Float
		})
	}
	return found
}

func isMap(t types.Type) bool {
	_, is := t.Underlying().(*types.Map)
	return is
}

// isFloat ignores constants, which the compiler computes exactly.
func isFloat(value types.TypeAndValue) bool {
	if !value.IsValue() || value.Value != nil {
		return false
	}
	basic, is := value.Type.Underlying().(*types.Basic)
	return is && basic.Info()&(types.IsFloat|types.IsComplex) != 0
}

// functionName returns "path.Name" if the expression names something of another package.
func functionName(expr ast.Expr, info *types.Info) string {
	if selector, is := expr.(*ast.SelectorExpr); is {
		if ident, is := selector.X.(*ast.Ident); is {
			if pkg, is := info.Uses[ident].(*types.PkgName); is {
				if _, isType := info.Uses[selector.Sel].(*types.TypeName); !isType {
					return pkg.Imported().Path() + "." + selector.Sel.Name
				}
			}
		}
	}
	return ""
}

func classOfFunction(name string) string {
	switch {
	case slices.Contains([]string{"maps.Keys", "maps.Values", "maps.All"}, name):
		return MapOrder
	case slices.Contains([]string{"time.Now", "time.Since", "time.Until", "time.After", "time.Local"}, name):
		return WallClock
	case strings.HasPrefix(name, "crypto/rand."), strings.HasPrefix(name, "math/rand") && !strings.Contains(name, ".New"):
		return Randomness
	}
	return ""
}
