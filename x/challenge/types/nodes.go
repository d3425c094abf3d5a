package types

import (
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// Range returns the positions below the node.
func (n Node) Range() rangetree.Range { return rangetree.Range{First: n.First, Last: n.Last} }

// ParseNodes decodes nodes.
func ParseNodes(encoded []Node) ([]rangetree.Node, error) {
	nodes := make([]rangetree.Node, len(encoded))
	for i, node := range encoded {
		hash, err := modkit.ParseHash(node.Hash)
		if err != nil {
			return nil, ErrMalformed.Wrap(err.Error())
		}
		nodes[i] = rangetree.Node{Range: node.Range(), Hash: hash}
	}
	return nodes, nil
}

// HashBytes encodes hashes as messages carry them.
func HashBytes[H ~[32]byte](hashes []H) [][]byte {
	raw := make([][]byte, len(hashes))
	for i, hash := range hashes {
		raw[i] = hash[:]
	}
	return raw
}
