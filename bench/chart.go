package main

import (
	"fmt"
	"math"
)

// chart draws each contender's time as a multiple of the hand-written code's, on
// a logarithmic scale.
func (r report) chart() []byte {
	const width, left, top, decade, band = 760, 130, 64, 200, 34
	series := []struct{ name, label, color string }{
		{codec, "gel, with a Codec", "#0072b2"}, {plain, "gel, plain calls", "#56b4e9"}, {driver, "gel-go", "#d55e00"}, {stdJSON, "encoding/json", "#777777"},
	}
	r = r.with("", byHand)
	bottom := top + band*len(r)
	svg := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">`+"\n", width, bottom+30)
	add := func(format string, args ...any) { svg = fmt.Appendf(svg, format+"\n", args...) }
	x := func(multiple float64) float64 { return left + 40 + decade*math.Log10(multiple) }
	add(`<rect width="100%%" height="100%%" fill="white"/>`)
	add(`<text x="12" y="22" font-weight="bold">Time as a multiple of hand-written code (lower is better)</text>`)
	for _, tick := range []float64{1, 2, 5, 10, 20, 50, 100, 200, 500} {
		add(`<path d="M%.0f %dV%d" stroke="#dddddd"/><text x="%.0f" y="%d" text-anchor="middle">%.0f×</text>`, x(tick), top, bottom, x(tick), bottom+18, tick)
	}
	for i, s := range series {
		add(`<circle cx="%d" cy="42" r="5" fill="%s"/><text x="%d" y="46">%s</text>`, left+40+150*i, s.color, left+50+150*i, s.label)
	}
	for row, res := range r {
		y := top + band*row + band/2
		add(`<path d="M12 %dH%d" stroke="#eeeeee"/><text x="12" y="%d">%s</text>`, y+band/2, width-12, y+4, res.name)
		for i, s := range series {
			if res.nanos[s.name] > 0 {
				add(`<circle cx="%.1f" cy="%d" r="5" fill="%s"/>`, x(res.nanos[s.name]/res.nanos[byHand]), y-9+6*i, s.color)
			}
		}
	}
	return append(svg, "</svg>\n"...)
}
