package openapi

import (
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// We check parameters before the gateway does. The gateway does not say which parameter it cannot read, and
// reads 010 as 8. It also ignores a misspelt filter, so a client would mistake a whole list for the part that
// it asked for.

type parameter struct {
	Name, In string
	// Slashes says that a value in the path may span several segments.
	Slashes bool `json:"x-slashes"`
	Schema  struct {
		Type, Format string
		Enum         []string
	}
}

// check returns an error that names the first parameter that is wrong.
func (op operation) check(r *http.Request) error {
	given, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return fmt.Errorf("the query string: %w", err)
	}
	for _, p := range op.Parameters {
		values := []string{r.PathValue(p.Name)}
		if p.In == "query" {
			values = nil
			for _, name := range []string{p.Name, camelCase(p.Name)} {
				values = append(values, given[name]...)
				delete(given, name)
			}
		}
		if err := p.check(values); err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	if len(given) > 0 && strings.HasPrefix(r.URL.Path, ownRoutes) {
		return fmt.Errorf("%.70q is not a parameter of this route", slices.Min(slices.Collect(maps.Keys(given))))
	}
	return op.checkOldNames(r, given)
}

// oldNames maps the parameters of the SDK's earlier REST server to those that have replaced them.
var oldNames = [][2]string{{"limit", "pagination.limit"}, {"offset", "pagination.offset"}, {"page", "pagination.offset"}}

// checkOldNames looks among the parameters that the route does not have. The SDK's routes take any others, since
// clients add their own to get past caches.
func (op operation) checkOldNames(r *http.Request, unknown url.Values) error {
	if unknown.Has("height") && r.Header.Get(heightHeader) == "" {
		return errors.New("height: this route does not read it: use the header " + heightHeader)
	}
	for _, names := range oldNames {
		old, current := names[0], names[1]
		replaced := slices.ContainsFunc(op.Parameters, func(p parameter) bool { return p.Name == current })
		if replaced && unknown.Has(old) && !r.URL.Query().Has(current) {
			return fmt.Errorf("%s: this route does not read it: use %s", old, current)
		}
	}
	return nil
}

const heightHeader = "x-cosmos-block-height"

var wordStart = regexp.MustCompile(`_[a-z]`)

// camelCase returns a field's JSON name, which the gateway also accepts.
func camelCase(name string) string {
	return wordStart.ReplaceAllStringFunc(name, func(start string) string { return strings.ToUpper(start[1:]) })
}

func (p parameter) check(values []string) error {
	if len(values) == 0 {
		return nil
	}
	if len(values) > 1 {
		return errors.New("it is given more than once")
	}
	value := values[0]
	switch schema := p.Schema; {
	case p.In == "path" && !p.Slashes && strings.Contains(value, "/"):
		return fmt.Errorf("%.70q contains a slash", value)
	case schema.Format == "uint64":
		return checkNumber(value, 64)
	case schema.Format == "uint32":
		return checkNumber(value, 32)
	case schema.Format == "int64":
		return checkSignedNumber(value, 64)
	case schema.Format == "int32":
		return checkSignedNumber(value, 32)
	case schema.Format == "byte":
		return checkBase64(value)
	case schema.Type == "boolean":
		if _, err := strconv.ParseBool(value); err != nil {
			return fmt.Errorf("%.70q is neither true nor false", value)
		}
	case len(schema.Enum) > 0:
		// Every documented enum counts from 0 without a gap.
		if number, err := strconv.Atoi(value); !slices.Contains(schema.Enum, value) && (err != nil || number < 0 || number >= len(schema.Enum)) {
			return fmt.Errorf("%.70q is not one of %s", value, strings.Join(schema.Enum, ", "))
		}
	}
	return nil
}

func checkNumber(value string, bits int) error {
	if number, err := strconv.ParseUint(value, 10, bits); err != nil || strconv.FormatUint(number, 10) != value {
		return fmt.Errorf("%.70q is not a whole number below 2^%d, in plain decimal", value, bits)
	}
	return nil
}

func checkSignedNumber(value string, bits int) error {
	if number, err := strconv.ParseInt(value, 10, bits); err != nil || strconv.FormatInt(number, 10) != value {
		return fmt.Errorf("%.70q is not a whole number that fits %d bits, in plain decimal", value, bits)
	}
	return nil
}

func checkBase64(value string) error {
	for _, encoding := range []*base64.Encoding{base64.StdEncoding, base64.URLEncoding} {
		if _, err := encoding.DecodeString(value); err == nil {
			return nil
		}
	}
	return fmt.Errorf("%.70q is not base64: in a URL, write + as %%2B", value)
}
