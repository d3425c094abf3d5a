// Package node sets up a node's home folder, opens its app and runs it. Run is the body of "wowd start". Start
// runs a chain with one validator inside the calling process, for devnets and tests.
package node
