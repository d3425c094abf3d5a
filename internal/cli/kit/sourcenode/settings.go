package sourcenode

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

const (
	sourceURLFlag      = "source-url"
	sourceCookieFlag   = "source-cookie-file"
	sourceUserFlag     = "source-user"
	sourcePasswordFlag = "source-password"
)

// sourceSettings is the content of source.toml.
type sourceSettings struct {
	URL        string `toml:"url"`
	CookieFile string `toml:"cookie_file"`
	User       string `toml:"user"`
	Password   string `toml:"password"`
}

// WithFlags adds the flags that [Connect] reads.
func WithFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String(sourceURLFlag, "", "RPC address of the Dogecoin or Bitcoin node (default: url in config/source.toml)")
	cmd.Flags().String(sourceCookieFlag, "", "that node's .cookie file")
	cmd.Flags().String(sourceUserFlag, "", "that node's RPC user, in place of a cookie")
	cmd.Flags().String(sourcePasswordFlag, "", "that user's password; WOWD_SOURCE_PASSWORD keeps it out of the process list")
	return cmd
}

// flagValue reads one of the flags of [WithFlags]. A command without them still obeys their environment variables.
func flagValue(c kit.Call, name string) string {
	if flag := c.Cmd.Flags().Lookup(name); flag != nil {
		return flag.Value.String()
	}
	return os.Getenv(kit.EnvName(name))
}

func sourceConfig(c kit.Call) (rpc.Config, error) {
	return Resolve(c.Conn.HomeDir, rpc.Config{
		URL: flagValue(c, sourceURLFlag), CookieFile: flagValue(c, sourceCookieFlag),
		User: flagValue(c, sourceUserFlag), Password: flagValue(c, sourcePasswordFlag),
	})
}

// Resolve fills in the given settings from a home's source.toml. The file's credentials are only ever
// sent to the file's own address.
func Resolve(home string, given rpc.Config) (rpc.Config, error) {
	path := filepath.Join(home, "config", "source.toml")
	saved, err := readSourceSettings(path)
	if err != nil {
		return rpc.Config{}, err
	}
	switch {
	case given.URL == "" && saved.URL == "":
		return rpc.Config{}, fmt.Errorf("no source node is set: give --%s, or set WOWD_SOURCE_URL, or put url in %s, "+
			"with cookie_file or with user and password; `wowd devnet` writes that file in its home", sourceURLFlag, path)
	case given.URL != "" && given.URL != saved.URL:
		saved = sourceSettings{}
	case given.CookieFile != "":
		saved.User, saved.Password = "", "" // or they would take precedence over the cookie
	}
	return rpc.Config{
		URL: cmp.Or(given.URL, saved.URL), CookieFile: cmp.Or(given.CookieFile, saved.CookieFile),
		User: cmp.Or(given.User, saved.User), Password: cmp.Or(given.Password, saved.Password),
	}, nil
}

// readSourceSettings treats a missing file as an empty one. Its errors never quote a value.
func readSourceSettings(path string) (settings sourceSettings, err error) {
	text, err := tomlfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return settings, nil
	} else if err != nil {
		return settings, err
	}
	err = toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&settings)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		return settings, fmt.Errorf("%s: unknown key %q: the keys are url, cookie_file, user and password", path, strings.Join(unknown.Errors[0].Key(), "."))
	}
	if err != nil {
		return settings, tomlfile.Explain(path, err)
	}
	if settings.CookieFile != "" && !filepath.IsAbs(settings.CookieFile) {
		settings.CookieFile = filepath.Join(filepath.Dir(path), settings.CookieFile)
	}
	return settings, nil
}
