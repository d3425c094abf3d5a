package kit

// Warn writes warnings to standard error.
func (c Call) Warn(warnings ...string) {
	for _, warning := range warnings {
		c.Note("Warning: %s", warning)
	}
}
