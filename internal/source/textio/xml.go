package textio

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Element is an XML element, known by its local name.
type Element struct {
	xml.StartElement
	// Text is the element's own text. It is known only once the element closes.
	Text Scalar
	// Spaced is Text with the blanks around it.
	Spaced string
	// Parent is the local name of the element around it.
	Parent string
	Line   int
}

// Attribute returns the attribute with a local name, or "".
func (e Element) Attribute(name string) string {
	for _, attribute := range e.Attr {
		if attribute.Name.Local == name {
			return strings.TrimSpace(attribute.Value)
		}
	}
	return ""
}

// WalkXML calls opened and closed for each element of a document of any size.
// It expands no entity that the document defines.
func (f *File) WalkXML(opened, closed func(Element) error) error {
	text, err := f.Text()
	if err != nil {
		return err
	}
	defer text.Close()
	meter := &metered{ReadCloser: text}
	decoder := xml.NewDecoder(meter)
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }

	var open []Element
	var own []byte
	for err == nil {
		meter.used = len(own)
		var token xml.Token
		token, err = decoder.Token()
		line, _ := decoder.InputPos()
		switch token := token.(type) {
		case xml.StartElement:
			element := Element{StartElement: token, Line: line}
			if len(open) > 0 {
				element.Parent = open[len(open)-1].Name.Local
			}
			open, own, err = append(open, element), own[:0], errTooDeep
			if len(open) <= MaxNesting {
				err = opened(element)
			}
		case xml.CharData:
			own = append(own, token...)
		case xml.EndElement:
			element := open[len(open)-1]
			element.Spaced, open, own = string(own), open[:len(open)-1], own[:0]
			element.Text = Scalar(trim(element.Spaced))
			err = closed(element)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if wrong, ok := errors.AsType[*xml.SyntaxError](err); ok {
			if err = fmt.Errorf("not valid XML: %.200s", wrong.Msg); strings.Contains(wrong.Msg, "EOF") {
				err = errCutShort
			}
		}
		err = AtLine(line, err)
	}
	return err
}
