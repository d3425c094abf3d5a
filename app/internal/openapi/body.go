package openapi

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
)

// maxJSONDepth leaves room for the lists and messages of any transaction that the chain decodes.
const maxJSONDepth = 100

// longNumber matches the start of a string that math/big would be slow to parse. Real base64 never starts like
// this.
var longNumber = regexp.MustCompile(`^[+-]*([0-9_.]{1000}|0[xXbBoO][0-9a-fA-F_]{1000})`)

// checkBody checks the body's size and the request's numbers. It leaves the body ready to be read again.
func checkBody(r *http.Request) error {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return fmt.Errorf("the body: %w", err)
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	if err := checkCost(body); err != nil {
		return err
	}
	return checkNumbers(r, body)
}

// checkCost refuses JSON that would take the gateway quadratic time: a long number, or deep nesting. Malformed
// JSON is left for the gateway to report, since its parser stops at the same place.
func checkCost(body []byte) error {
	tokens := json.NewDecoder(bytes.NewReader(body))
	tokens.UseNumber()
	for depth := 0; depth <= maxJSONDepth; {
		token, malformed := tokens.Token()
		if malformed != nil {
			return nil //nolint:nilerr // the end of the body, or the gateway's to report
		}
		switch token {
		case json.Delim('{'), json.Delim('['):
			depth++
		case json.Delim('}'), json.Delim(']'):
			depth--
		}
		switch text := token.(type) {
		case string, json.Number:
			if value := fmt.Sprint(text); longNumber.MatchString(value) {
				return fmt.Errorf("the number that starts with %.20q has 1,000 digits or more", value)
			}
		}
	}
	return fmt.Errorf("the body is nested more than %d deep", maxJSONDepth)
}
