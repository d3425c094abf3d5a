package devnet

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
	"github.com/pelletier/go-toml/v2"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

// layout names the files of a devnet's home. A home belongs to a devnet if it has the subfolder "devnet".
type layout struct{ home string }

func (l layout) devnetPath(name ...string) string {
	return filepath.Join(l.home, "devnet", filepath.Join(name...))
}
func (l layout) config(name string) string { return filepath.Join(l.home, "config", name) }
func (l layout) savedConfig() string       { return l.devnetPath(ConfigFile) }
func (l layout) sourceSettings() string    { return l.config("source.toml") }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// acquire checks that no other node or client uses the home, and locks it against a second devnet.
func (l layout) acquire(config Config) (release func() error, err error) {
	if info, err := os.Stat(l.home); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("the home %s is not a folder", l.home)
	}
	if !l.isSetUp() {
		if found := l.foreignFile(config); found != "" {
			return nil, fmt.Errorf("%s belongs to some other node or client (it has %s): give the devnet a folder of its own with --home", l.home, found)
		}
	}
	if err := os.MkdirAll(l.devnetPath(), 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(l.devnetPath(".lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("lock %s: %w", l.home, err)
	} else if !locked {
		return nil, fmt.Errorf("a devnet is already running in %s", l.home)
	}
	return lock.Unlock, nil
}

// isSetUp reports whether a devnet's files have been made, even if they are not all in place yet.
func (l layout) isSetUp() bool { return exists(l.savedConfig()) || exists(l.devnetPath("staged")) }

// foreignFile returns a file that setting up would overwrite or misuse, or "".
func (l layout) foreignFile(config Config) string {
	paths := []string{filepath.Join(l.home, "data"), l.sourceSettings()}
	for _, name := range []string{"genesis.json", "config.toml", "app.toml", "priv_validator_key.json", "node_key.json"} {
		paths = append(paths, l.config(name))
	}
	for _, account := range config.Accounts {
		paths = append(paths, filepath.Join(l.home, "keyring-test", account.Name+".info"))
	}
	// Any command leaves a client.toml behind. One that names a chain is somebody's own.
	var client struct {
		ChainID string `toml:"chain-id"`
	}
	if text, err := tomlfile.Read(l.config("client.toml")); err != nil || toml.Unmarshal([]byte(text), &client) != nil || client.ChainID != "" {
		paths = append(paths, l.config("client.toml"))
	}
	for _, path := range paths {
		if exists(path) {
			return path
		}
	}
	return ""
}

// setUp writes the files of an acquired home, or checks that its existing files were made from these settings.
//
// The files are written in a draft folder, which is renamed once it is complete, and are then moved into place.
// A kill therefore leaves either nothing, or moves that the next start finishes.
func (l layout) setUp(config Config) error {
	draft, staged := l.devnetPath("draft"), l.devnetPath("staged")
	if !l.isSetUp() {
		err := errors.Join(os.RemoveAll(draft), layout{draft}.create(config))
		if err != nil {
			return errors.Join(fmt.Errorf("%s: %w", config.origin, err), os.RemoveAll(draft))
		}
		if err := os.Rename(draft, staged); err != nil {
			return err
		}
	}
	if exists(staged) {
		if err := moveFiles(staged, l.home); err != nil {
			return fmt.Errorf("set up %s: %w", l.home, err)
		}
	}
	first, err := readConfig(l.savedConfig())
	if err != nil {
		return err
	}
	builtIn, err := DefaultConfig()
	if err != nil {
		return err
	}
	// A home keeps the first release's minimum when the repository's config.yml moves on.
	if first.Peg.MinLock.Units == firstMinLock && config.Peg.MinLock.Units == builtIn.Peg.MinLock.Units {
		config.Peg.MinLock = first.Peg.MinLock
	}
	if key := first.genesisChange(config); key != "" {
		return fmt.Errorf("%s: %s is not what the chain in %s was made with: resume it with --config %s, or start a new one in another --home",
			config.origin, key, l.home, l.savedConfig())
	}
	if !node.Initialized(l.home) {
		return fmt.Errorf("the devnet in %s has lost files of its config folder: start a new one in another --home", l.home)
	}
	return nil
}

// allowUpgrades lets the chain upgrade to this release at its next block without a vote, since it has no other
// node. The marker file is in the chain's data folder, so it disappears when a home is reset for a real
// network.
func (l layout) allowUpgrades() error {
	return atomicfile.Write(filepath.Join(l.home, app.UpgradeWithoutVoteFile), nil)
}

func (l layout) create(config Config) error {
	if err := node.InitSolo(l.home, config.solo()); err != nil {
		return err
	}
	return atomicfile.Write(l.savedConfig(), []byte(config.text))
}

// moveFiles moves every file below one folder to the same place below another, and removes the first.
func moveFiles(from, to string) error {
	if err := fs.WalkDir(os.DirFS(from), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir():
			return os.MkdirAll(filepath.Join(to, name), 0o700)
		}
		return os.Rename(filepath.Join(from, name), filepath.Join(to, name))
	}); err != nil {
		return err
	}
	return os.RemoveAll(from)
}

// writeSourceSettings tells the other commands how to reach the embedded network.
func (l layout) writeSourceSettings(connection rpc.Config) error {
	content, err := toml.Marshal(struct {
		URL        string `toml:"url" comment:"wowd devnet writes this file at each start."`
		CookieFile string `toml:"cookie_file"`
	}{connection.URL, connection.CookieFile})
	if err != nil {
		return err
	}
	return atomicfile.Write(l.sourceSettings(), content)
}
