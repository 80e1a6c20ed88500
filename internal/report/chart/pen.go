package chart

import (
	"fmt"
	"hash/fnv"
	"image/color"
)

// Colour is an opaque colour, 0xRRGGBB.
type Colour uint32

// RGB returns the colour's three parts.
func (c Colour) RGB() (r, g, b uint8) { return uint8(c >> 16), uint8(c >> 8), uint8(c) }

// RGBA makes Colour a color.Color.
func (c Colour) RGBA() (r, g, b, a uint32) {
	red, green, blue := c.RGB()
	return color.RGBA{R: red, G: green, B: blue, A: 0xff}.RGBA()
}

func (c Colour) String() string { return fmt.Sprintf("#%06x", uint32(c)) }

// MarshalText writes the colour as CSS does.
func (c Colour) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// tint mixes the colour with white, for bands that print without transparency.
func (c Colour) tint() Colour {
	r, g, b := c.RGB()
	mix := func(part uint8) Colour { return 0xff - Colour(0xff-part)*16/100 }
	return mix(r)<<16 | mix(g)<<8 | mix(b)
}

const (
	white Colour = 0xffffff
	ink   Colour = 0x1f2933
	slate Colour = 0x52606d
	grey  Colour = 0x9aa5b1
	water Colour = 0x9fc5e0
	faint Colour = 0xe4e7eb

	// From the colour-blind-safe sets of Okabe and Ito and of Paul Tol.
	blue       Colour = 0x0072b2
	vermillion Colour = 0xd55e00
	green      Colour = 0x009e73
	purple     Colour = 0xcc79a7
	sky        Colour = 0x56b4e9
	orange     Colour = 0xe69f00
	indigo     Colour = 0x332288
	wine       Colour = 0x882255
	olive      Colour = 0x999933
	forest     Colour = 0x117733
)

var palette = [...]Colour{blue, vermillion, green, purple, orange, indigo, sky, wine, olive, forest}

// Ramp colours five classes on a map from low to high, and also runs from light to dark.
var Ramp = [...]Colour{0xfbe58a, 0x8fcf9b, 0x3aa3b4, 0x2b62a8, 0x2a1a66}

// The colours of a verdict, and of the two sides of a site's answer.
const (
	Above      = vermillion
	Below      = blue
	Neither    = white
	Result     = wine
	Neighbours = green
)

// Dash is the length of a line's strokes and gaps. The zero Dash is solid.
type Dash struct{ On, Off float64 }

var (
	solid  = Dash{}
	dashed = Dash{4, 3}
	dotted = Dash{0.1, 2.6}
	dashes = [...]Dash{solid, dashed, dotted, {9, 3}, {1.5, 4}}
)

// Pen says how paths are drawn.
type Pen struct {
	Colour Colour
	Width  float64
	Dash   Dash
}

// MethodColour returns the one colour that a method has on every page. The
// usual methods have a colour each; any other takes one by its name.
func MethodColour(method string) Colour {
	usual := [...]string{"b17c", "regional-ams-gev", "ams-gev-lmom", "pds-gpa-lmom",
		"regional-pds-gpa", "bayes-pds-gpa", "b17b", "network-ams-bayes"}
	for i, name := range usual {
		if name == method {
			return palette[i]
		}
	}
	spare := [...]Colour{olive, forest, 0xaa4499, 0x44aa99, 0xcc6677, 0x661100}
	hash := fnv.New32a()
	hash.Write([]byte(method))
	return spare[hash.Sum32()%uint32(len(spare))]
}
