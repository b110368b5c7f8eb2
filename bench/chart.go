package main

import (
	"fmt"
	"math"
)

// chart draws each contender's time as a multiple of the hand-written code's, on
// a logarithmic scale.
func (r report) chart() []byte {
	const ( // in pixels
		width       = 760
		left        = 130 // the margin that holds the workloads' names
		top         = 64  // the margin that holds the title and the legend
		decadeWidth = 200 // the distance that stands for a factor of ten
		rowHeight   = 34
	)
	series := []struct{ name, label, color string }{
		{name: codec, label: "gel, with a Codec", color: "#0072b2"},
		{name: plain, label: "gel, plain calls", color: "#56b4e9"},
		{name: driver, label: "gel-go", color: "#d55e00"},
		{name: stdJSON, label: "encoding/json", color: "#777777"},
	}
	r = r.filter("", byHand)
	bottom := top + rowHeight*len(r)
	svg := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">`+"\n", width, bottom+30)
	add := func(format string, args ...any) { svg = fmt.Appendf(svg, format+"\n", args...) }
	x := func(multiple float64) float64 { return left + 40 + decadeWidth*math.Log10(multiple) }
	add(`<rect width="100%%" height="100%%" fill="white"/>`)
	add(`<text x="12" y="22" font-weight="bold">Time as a multiple of hand-written code (lower is better)</text>`)
	// The grid and its labels.
	for _, tick := range []float64{1, 2, 5, 10, 20, 50, 100, 200, 500} {
		add(`<path d="M%.0f %dV%d" stroke="#dddddd"/><text x="%.0f" y="%d" text-anchor="middle">%.0f×</text>`, x(tick), top, bottom, x(tick), bottom+18, tick)
	}
	// The legend.
	for i, s := range series {
		add(`<circle cx="%d" cy="42" r="5" fill="%s"/><text x="%d" y="46">%s</text>`, left+40+150*i, s.color, left+50+150*i, s.label)
	}
	// A row for each workload. Its dots are staggered so that equal times do not overlap.
	for row, res := range r {
		y := top + rowHeight*row + rowHeight/2
		add(`<path d="M12 %dH%d" stroke="#eeeeee"/><text x="12" y="%d">%s</text>`, y+rowHeight/2, width-12, y+4, res.name)
		for i, s := range series {
			if res.nanos[s.name] > 0 {
				add(`<circle cx="%.1f" cy="%d" r="5" fill="%s"/>`, x(res.nanos[s.name]/res.nanos[byHand]), y-9+6*i, s.color)
			}
		}
	}
	return append(svg, "</svg>\n"...)
}
