// Command wowd is the node and the client of the wowbridge chain.
package main

import (
	"os"

	"github.com/wowbridge/wowbridge/internal/cli/root"
)

func main() { os.Exit(root.Run(os.Args[1:])) }
