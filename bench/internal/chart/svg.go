package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
)

// WriteSVG writes the figure as SVG.
func (f Figure) WriteSVG(w io.Writer) error {
	var c svgCanvas
	width, height := f.size()
	fmt.Fprintf(&c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="%d">`,
		width, height, fontSize)
	fmt.Fprintln(&c, `<rect width="100%" height="100%" fill="white"/>`)
	f.draw(&c)
	fmt.Fprintln(&c, "</svg>")
	_, err := c.WriteTo(w)
	return err
}

type svgCanvas struct{ bytes.Buffer }

func (c *svgCanvas) line(from, to Point, width float64, ink color.RGBA) {
	fmt.Fprintf(c, `<path d="M%.1f %.1fL%.1f %.1f" stroke="#%02x%02x%02x" stroke-width="%g"/>`+"\n",
		from.X, from.Y, to.X, to.Y, ink.R, ink.G, ink.B, width)
}

func (c *svgCanvas) text(at Point, share float64, text string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" text-anchor="%s">`, at.X, at.Y, []string{"start", "middle", "end"}[int(2*share)])
	fmt.Fprintf(c, "%s</text>\n", html.EscapeString(text))
}
