package plugin

// Output is a value as a front end shows it. The front end picks the richest of the forms that
// are set. Where Text is empty, the kernel supplies it.
type Output struct {
	Text, HTML, Markdown, Latex, SVG string
	PNG                              []byte
	// Width and Height are the size at which the PNG is shown, in CSS pixels. Zero is its own size.
	Width, Height int
	// Data holds forms of any other MIME type. A form is a string or bytes; bytes are sent in base64
	// unless the type is text, XML or JSON. For a JSON type it may also be any value that encoding/json writes.
	Data map[string]any
	// Metadata goes to the front end as it is. By custom its keys are MIME types.
	Metadata map[string]any
}

// Renderer returns the output for a value, or nil for a value that it does not know.
type Renderer func(value any) (*Output, error)
