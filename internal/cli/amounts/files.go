package amounts

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/cosmos/cosmos-sdk/server"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// runOnRewrittenFile runs the command on a copy of its file that has base units, since the SDK takes only a path.
func (p places) runOnRewrittenFile(r reader, run func(*cobra.Command, []string) error) error {
	var path string
	if p.fileFlag == "" {
		path = r.args[0]
	} else if path = r.cmd.Flag(p.fileFlag).Value.String(); path == "" {
		return run(r.cmd, r.args)
	}
	content, err := filelimit.Transaction.Read(path)
	if err != nil {
		return err
	}
	if content, err = p.rewriteKeys(r, content); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	rewritten, err := os.CreateTemp("", "wowd-*.json")
	if err != nil {
		return err
	}
	defer os.Remove(rewritten.Name())
	_, err = rewritten.Write(content)
	if err = errors.Join(err, rewritten.Close()); err != nil {
		return err
	}
	if p.fileFlag == "" {
		r.args[0] = rewritten.Name()
	} else if err := r.cmd.Flags().Set(p.fileFlag, rewritten.Name()); err != nil {
		return err
	}
	return run(r.cmd, r.args)
}

func (p places) rewriteKeys(r reader, content []byte) ([]byte, error) {
	var object map[string]json.RawMessage
	if err := json.Unmarshal(content, &object); err != nil {
		return nil, err
	}
	for key, value := range object {
		for name, rewrite := range p.keys {
			// The SDK ignores the case of a key, and reports a value that is missing or is not a string.
			var text string
			if !strings.EqualFold(key, name) || json.Unmarshal(value, &text) != nil || text == "" {
				continue
			}
			text, err := rewrite(r, text)
			if err == nil {
				object[key], err = json.Marshal(text)
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return json.Marshal(object)
}

// checkGenesis runs before a command edits the genesis file. The SDK would read "0200" there and write back "128".
func checkGenesis(cmd *cobra.Command) error {
	path := server.GetServerContextFromCmd(cmd).Config.GenesisFile()
	// The SDK's command explains a file that cannot be read.
	if state, _, err := genutiltypes.GenesisStateFromGenFile(path); err == nil {
		if err := app.GenesisState(state).CheckFormat(); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}
