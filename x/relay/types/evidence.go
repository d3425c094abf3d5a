package types

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// EvidenceID names the evidence for the run from one state to another. A client can compute it
// before sending the evidence, and learn whether somebody else has sent it.
func EvidenceID(relayID uint64, start, end nakamoto.State) string {
	preimage := binary.BigEndian.AppendUint64([]byte("wowbridge evidence"), relayID)
	id := sha256.Sum256(slices.Concat(preimage, start.Bytes(), end.Bytes()))
	return hex.EncodeToString(id[:])
}

// parseTreeNodes decodes aligned nodes.
func parseTreeNodes(encoded []TreeNode) ([]rangetree.Node, error) {
	nodes := make([]rangetree.Node, len(encoded))
	for i, node := range encoded {
		hash, err := ParseHash("node", node.Hash)
		if err != nil {
			return nil, err
		}
		if node.Level > maxBranch || uint64(node.FirstHeight)%(1<<node.Level) != 0 {
			return nil, ErrMalformed.Wrapf("no node of level %d starts at height %d", node.Level, node.FirstHeight)
		}
		last := uint32(uint64(node.FirstHeight) + 1<<node.Level - 1)
		nodes[i] = rangetree.Node{Range: rangetree.Range{First: node.FirstHeight, Last: last}, Hash: hash}
	}
	return nodes, nil
}

// Validate checks that the evidence agrees with its id, and that its nodes tile its run.
func (e Evidence) Validate() error {
	start, err := ParseState("start", e.Start)
	if err != nil {
		return err
	}
	end, err := ParseState("end", e.End)
	if err != nil {
		return err
	}
	nodes, err := parseTreeNodes(e.Nodes)
	if err != nil {
		return err
	}
	root, err := rangetree.Join(nodes)
	if err != nil || root.Range != (rangetree.Range{First: start.Height + 1, Last: end.Height}) {
		return ErrMalformed.Wrap("the nodes do not tile the run")
	}
	if e.Id != EvidenceID(e.RelayId, start, end) {
		return ErrMalformed.Wrap("the id is not that of the run")
	}
	return nil
}

// Run returns what the evidence shows, if it holds no header after the latest time.
func (e Evidence) Run(latest int64) (challengetypes.Run, error) {
	if e.LatestTime > latest {
		return challengetypes.Run{}, ErrEvidenceMismatch.Wrapf("piece %s holds time %d, after the submission's latest_time", e.Id, e.LatestTime)
	}
	nodes, err := parseTreeNodes(e.Nodes)
	return challengetypes.Run{Start: e.Start, End: e.End, Nodes: nodes}, err
}
