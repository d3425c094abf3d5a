package sponsor

import (
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"
)

const (
	// maxVisitors bounds the rates that are remembered. To be forgotten sooner takes that many other addresses, each of
	// which has a rate of its own anyway.
	maxVisitors = 1 << 16
	// ipv6PrefixBits is what a provider commonly gives one customer.
	ipv6PrefixBits = 56
)

// visitors limits how often each visitor may ask. It is safe for concurrent use.
type visitors struct {
	mu       sync.Mutex
	limiters *simplelru.LRU[string, *rate.Limiter]
	rate     rate.Limit
	burst    int
}

func newVisitors(limit int, period time.Duration) *visitors {
	limiters, _ := simplelru.NewLRU[string, *rate.Limiter](maxVisitors, nil) // it fails only for a size below one
	return &visitors{limiters: limiters, rate: rate.Limit(float64(limit) / period.Seconds()), burst: limit}
}

// admit counts a request and returns zero, or returns how long the visitor must wait.
func (v *visitors) admit(visitor string) time.Duration {
	v.mu.Lock()
	defer v.mu.Unlock()
	limiter, known := v.limiters.Get(visitor)
	if !known {
		limiter = rate.NewLimiter(v.rate, v.burst)
		v.limiters.Add(visitor, limiter)
	}
	if limiter.Allow() {
		return 0
	}
	return max(time.Duration((1-limiter.Tokens())/float64(v.rate)*float64(time.Second)), time.Second)
}

// visitorOf names who sent a request: its IPv4 address, or its IPv6 prefix. All who have neither share one name.
func visitorOf(r *http.Request, trustForwardedFor bool) string {
	text := r.RemoteAddr
	if forwarded := strings.Join(r.Header.Values("X-Forwarded-For"), ","); trustForwardedFor && forwarded != "" {
		// The proxy added the last entry. The visitor may have written the others.
		text = strings.TrimSpace(forwarded[strings.LastIndex(forwarded, ",")+1:])
	}
	address, err := netip.ParseAddr(text)
	if err != nil {
		withPort, _ := netip.ParseAddrPort(text)
		address = withPort.Addr()
	}
	address = address.Unmap()
	if address.Is6() {
		return netip.PrefixFrom(address, ipv6PrefixBits).Masked().String()
	}
	return address.String()
}
