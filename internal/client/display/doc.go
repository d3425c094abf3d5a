// Package display parses what people type, and formats amounts, times and errors for them to read.
// The commands and the web page share it, so that both accept and show the same forms.
package display
