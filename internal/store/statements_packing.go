package store

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// A packed body starts with a byte that says whether the rest is compressed.
const plain, compressed = 0, 1

func pack(body []byte) []byte {
	const worthCompressing = 160
	if len(body) < worthCompressing {
		return append([]byte{plain}, body...)
	}
	return packer().EncodeAll(body, []byte{compressed})
}

var errCutShort = errors.New("it ends too soon")

func unpack(packed []byte) ([]byte, error) {
	switch {
	case len(packed) == 0:
		return nil, errCutShort
	case packed[0] == plain:
		return packed[1:], nil
	}
	return unpacker().DecodeAll(packed[1:], nil)
}

// encode writes the spans and then the values, each day as its distance from the one before.
func (d Days) encode() (body []byte) {
	number := func(n int, flag bool) {
		if n *= 2; flag {
			n++
		}
		body = binary.AppendVarint(body, int64(n))
	}
	var last gauge.Day
	day := func(next gauge.Day) {
		body, last = binary.AppendVarint(body, int64(next-last)), next
	}
	number(len(d.Stated), d.Pruned)
	for _, span := range d.Stated {
		day(span.From)
		day(span.Until)
	}
	for _, v := range d.Values {
		day(v.Day)
		number(int(v.Approval), v.Missing)
		body = append(binary.AppendVarint(body, int64(len(v.Qualifiers))), v.Qualifiers...)
		body = binary.LittleEndian.AppendUint64(body, math.Float64bits(v.Value))
	}
	return body
}

func decodeDays(packed []byte) (d Days, err error) {
	body, err := unpack(packed)
	take := func(n int) (taken []byte) {
		if n < 0 || n > len(body) {
			err = errCutShort
			return make([]byte, 8)
		}
		taken, body = body[:n], body[n:]
		return taken
	}
	number := func() int {
		n, size := binary.Varint(body)
		if size <= 0 {
			size = -1
		}
		take(size)
		return int(n)
	}
	var last gauge.Day
	day := func() gauge.Day {
		last += gauge.Day(number())
		return last
	}
	head := number()
	d.Pruned = head&1 == 1
	for len(d.Stated) < head/2 && err == nil {
		d.Stated = append(d.Stated, gauge.Span{From: day(), Until: day()})
	}
	for len(body) > 0 && err == nil {
		v, state := gauge.DailyValue{Day: day()}, number()
		v.Approval, v.Missing, v.Qualifiers = gauge.Approval(state/2), state&1 == 1, string(take(number()))
		v.Value = math.Float64frombits(binary.LittleEndian.Uint64(take(8)))
		d.Values = append(d.Values, v)
	}
	return d, err
}
