package rpc

import "time"

// MaxAttempts is how often a request is tried.
const MaxAttempts = maxAttempts

// SetLimits lets a test reach the client's bounds quickly.
func (c *Client) SetLimits(maxReply int64, firstPause time.Duration) {
	c.maxReply, c.firstPause = maxReply, firstPause
}
