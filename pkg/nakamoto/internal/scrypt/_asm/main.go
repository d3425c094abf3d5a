// This program writes the package's assembly. It is a module of its own, so that
// avo is no dependency of the chain.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("!purego")
	// The chain counts must match the kernels in paths_amd64.go.
	kernel{isa: avx2, chains: 1}.emit()
	kernel{isa: avx2, chains: 3}.emit()
	kernel{isa: avx512, chains: 1}.emit()
	kernel{isa: avx512, chains: 4}.emit()
	build.Generate()
}
