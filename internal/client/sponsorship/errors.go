package sponsorship

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
)

// addressLike matches any word that is long enough to be a source address.
var addressLike = regexp.MustCompile(`[[:alnum:]]{25,}`)

// defuse makes a sponsor's text safe to show. It is short and printable, and cannot tell the user where to pay.
func defuse(text string) string {
	return display.Printable(fmt.Sprintf("%.300s", addressLike.ReplaceAllString(text, "…")))
}

func refuse(format string, args ...any) error { return guide.Refusal(fmt.Sprintf(format, args...)) }

// explain returns a sponsor's failure as a [guide.Refusal] that names the cause in our own words.
func explain(err error) error {
	refusal, ok := errors.AsType[*Error](err)
	if !ok {
		return refuse("the sponsor failed: %s", defuse(err.Error()))
	}
	cause := "the sponsor refused"
	switch refusal.Code {
	case TermsChanged:
		cause = "the terms changed after the quote"
	case RateLimited:
		cause = "the sponsor limits how often one visitor may reserve"
	case OutOfBudget:
		cause = "the sponsor is out of budget"
	case Unavailable:
		cause = "the sponsor is unavailable"
	}
	return refuse(`%s; it says "%s"`, cause, defuse(refusal.Message))
}
