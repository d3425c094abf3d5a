package web

import (
	"fmt"
	"strings"

	"rsc.io/qr"
)

// qrCode is a QR code without its margin: Path, in SVG, fills the dark modules of a square of Size.
type qrCode struct {
	Size int    `json:"size"`
	Path string `json:"path"`
}

func drawQR(text string) (*qrCode, error) {
	code, err := qr.Encode(text, qr.M)
	if err != nil {
		return nil, err
	}
	var path strings.Builder
	for y := range code.Size {
		for x := 0; x < code.Size; x++ {
			start := x
			for code.Black(x, y) {
				x++
			}
			if x > start {
				fmt.Fprintf(&path, "M%d %dh%dv1H%[1]dz", start, y, x-start)
			}
		}
	}
	return &qrCode{code.Size, path.String()}, nil
}
