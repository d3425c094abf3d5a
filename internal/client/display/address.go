package display

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// paymentURI has the scheme, the address and the parameters of BIP 21. Some wallets write "//" after the scheme.
var paymentURI = regexp.MustCompile(`^([a-zA-Z]{1,20}):(?://)?([^?]*)(?:\?(.*))?$`)

// Scheme returns the word that starts a network's payment URIs: "dogecoin" or "bitcoin".
func Scheme(network *nakamoto.Network) string {
	family, _, _ := strings.Cut(network.Name(), "-")
	return family
}

// BareAddress returns the address in a payment URI, and any other text as it is. It checks nothing.
func BareAddress(text string) string {
	if parts := paymentURI.FindStringSubmatch(text); parts != nil {
		return parts[2]
	}
	return text
}

// ParseAddress reads a source address or a payment URI, and returns the address as the chain spells it. It is for
// an address that is not about to be paid, so it ignores the URI's amount. The error calls it by the name in what.
func ParseAddress(network *nakamoto.Network, what, text string) (string, error) {
	address, _, err := parseAddress(network, what, text)
	return address, err
}

// ParsePayee is [ParseAddress] for an address that is to be paid an amount. It refuses a URI that asks for another.
func ParsePayee(network *nakamoto.Network, what, text string, amount math.Int) (string, error) {
	address, asked, err := parseAddress(network, what, text)
	if err != nil || asked.IsNil() || !amount.IsNil() && amount.Equal(asked) {
		return address, err
	}
	paid := "the amount is not known yet"
	if !amount.IsNil() {
		paid = "the amount is " + types.FormatCoins(amount, network)
	}
	return "", types.ErrInvalidAddress.Wrapf("%s: the URI asks for %s, and %s: give the address alone to use it anyway",
		what, types.FormatCoins(asked, network), paid)
}

// ParseLaterPayee is [ParsePayee] for an amount that is not known yet, such as that of a refund or a sweep.
func ParseLaterPayee(network *nakamoto.Network, what, text string) (string, error) {
	return ParsePayee(network, what, text, math.Int{})
}

// parseAddress returns a nil amount if none is asked for. Its errors never quote the address, which may be a
// private key that was pasted by mistake.
func parseAddress(network *nakamoto.Network, what, text string) (address string, asked math.Int, err error) {
	if parts := paymentURI.FindStringSubmatch(text); parts != nil {
		switch text = parts[2]; {
		case !strings.EqualFold(parts[1], Scheme(network)):
			err = fmt.Errorf("it is a %s: URI, and %s takes a %s: URI", parts[1], network.Name(), Scheme(network))
		case text == "":
			err = errors.New("the URI holds no address")
		default:
			asked, err = askedAmount(parts[3])
		}
		if err != nil {
			return "", asked, types.ErrInvalidAddress.Wrapf("%s: %v", what, err)
		}
	}
	address, err = types.ParseAddress(network, what, text)
	return address, asked, err
}

func askedAmount(parameters string) (asked math.Int, err error) {
	for parameter := range strings.SplitSeq(parameters, "&") {
		name, value, _ := strings.Cut(parameter, "=")
		if name, err = url.PathUnescape(name); err != nil {
			return asked, errors.New("the URI has a parameter whose name is badly escaped")
		}
		switch name = strings.ToLower(name); {
		case strings.HasPrefix(name, "req-"):
			// BIP 21 forbids paying a URI with a required parameter that is not understood.
			return asked, fmt.Errorf("the URI requires %.30q, which wowbridge cannot honour", name)
		case name != "amount":
		case !asked.IsNil():
			return asked, errors.New("the URI gives its amount twice")
		default:
			if asked, err = ParseAmount(value); err != nil {
				return asked, fmt.Errorf("in the URI: %w", err)
			}
		}
	}
	if !asked.IsNil() && asked.IsZero() {
		return math.Int{}, nil // some wallets write this when they ask for no amount
	}
	return asked, nil
}
