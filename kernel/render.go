package kernel

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"spoor/kernel/plugin"
	"spoor/kernel/pretty"
)

// renderAll renders the values of one expression. If all are plain text they share one output.
func (k *Kernel) renderAll(values []any) ([]Bundle, error) {
	var bundles []Bundle
	var texts []string
	separator := " "
	for _, value := range values {
		bundle, err := k.render(value)
		if err != nil {
			return nil, err
		}
		bundles = append(bundles, bundle)
		if text, ok := bundle.Data["text/plain"].(string); ok && len(bundle.Data) == 1 {
			texts = append(texts, text)
			if strings.Contains(text, "\n") {
				separator = "\n"
			}
		}
	}
	if len(texts) == len(values) {
		return []Bundle{textBundle(strings.Join(texts, separator))}, nil
	}
	return bundles, nil
}

// render gives a value's forms: from the first renderer that knows it, or from its own methods.
func (k *Kernel) render(value any) (Bundle, error) {
	if v := reflect.ValueOf(value); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return textBundle(pretty.Sprint(value)), nil
	}
	if output, ok := value.(*plugin.Output); ok {
		return k.bundleOf(value, output)
	}
	for _, renderer := range k.plugins.Renderers {
		output, err := renderer(value)
		if err != nil {
			return Bundle{}, err
		}
		if output != nil {
			return k.bundleOf(value, output)
		}
	}
	var output plugin.Output
	var png string
	for _, form := range []struct {
		method string
		into   *string
	}{{"HTML", &output.HTML}, {"Markdown", &output.Markdown}, {"Latex", &output.Latex}, {"SVG", &output.SVG}, {"PNG", &png}} {
		var err error
		if *form.into, err = callForm(value, form.method); err != nil {
			return Bundle{}, err
		}
	}
	output.PNG = []byte(png)
	if sized, ok := value.(interface{ Size() (width, height int) }); ok {
		output.Width, output.Height = sized.Size()
	}
	return k.bundleOf(value, &output)
}

// callForm calls a method by which a value shows itself. It has no arguments, and returns a string
// or bytes, and perhaps an error. The result is empty if there is no such method.
func callForm(value any, name string) (string, error) {
	method := reflect.ValueOf(value).MethodByName(name)
	if !method.IsValid() {
		return "", nil
	}
	t := method.Type()
	fallible := t.NumOut() == 2 && t.Out(1) == reflect.TypeFor[error]()
	if t.NumIn() != 0 || t.NumOut() != 1 && !fallible {
		return "", nil
	}
	if form := t.Out(0); form.Kind() != reflect.String && (form.Kind() != reflect.Slice || form.Elem() != reflect.TypeFor[byte]()) {
		return "", nil
	}
	results := method.Call(nil)
	if fallible && !results[1].IsNil() {
		return "", results[1].Interface().(error)
	}
	return results[0].Convert(reflect.TypeFor[string]()).String(), nil
}

func (k *Kernel) bundleOf(value any, output *plugin.Output) (Bundle, error) {
	forms := object{}
	for mime, text := range map[string]string{
		"text/plain": output.Text, "text/html": output.HTML, "text/markdown": output.Markdown, "text/latex": output.Latex, "image/svg+xml": output.SVG,
	} {
		if text != "" {
			forms[mime] = text
		}
	}
	bundle := emptyBundle()
	if len(output.PNG) > 0 {
		forms["image/png"] = output.PNG
		if output.Width > 0 && output.Height > 0 {
			bundle.Metadata["image/png"] = object{"width": output.Width, "height": output.Height}
		}
	}
	maps.Copy(forms, output.Data)
	maps.Copy(bundle.Metadata, output.Metadata)
	if _, err := json.Marshal(bundle.Metadata); err != nil {
		return bundle, fmt.Errorf("the metadata of this value is not JSON: %w", err)
	}
	picture := false
	for mime, form := range forms {
		var err error
		if bundle.Data[mime], err = encodeForm(mime, form); err != nil {
			return bundle, fmt.Errorf("this value cannot be shown as %q: %w", mime, err)
		}
		picture = picture || strings.HasPrefix(mime, "image/")
	}
	if bundle.bytes() > maxShownBytes {
		return bundle, errors.New("this value is too large to show (over 64 MiB); save it to a file")
	}
	_, describes := value.(fmt.Stringer)
	switch {
	case forms["text/plain"] != nil:
	case !describes && picture:
		bundle.Data["text/plain"] = "(a picture)"
	case value == any(output):
		bundle.Data["text/plain"] = "(" + strings.Join(slices.Sorted(maps.Keys(forms)), ", ") + ")"
	default:
		bundle.Data["text/plain"] = pretty.SprintWith(value, k.rename)
	}
	return bundle, nil
}

// encodeForm returns a form as Jupyter wants it: JSON as itself, and all else as a string.
func encodeForm(mime string, form any) (any, error) {
	if !strings.Contains(mime, "/") {
		return nil, errors.New("that is not a MIME type, such as image/gif")
	}
	isJSON := mime == "application/json" || strings.HasPrefix(mime, "application/") && strings.HasSuffix(mime, "+json")
	isText := isJSON || strings.HasPrefix(mime, "text/") || strings.HasSuffix(mime, "+xml") || mime == "application/xml" || mime == "application/javascript"
	if data, ok := form.([]byte); ok && isText {
		form = string(data)
	} else if ok {
		form = base64.StdEncoding.EncodeToString(data)
	}
	text, isString := form.(string)
	switch {
	case !isJSON && isString:
		return text, nil
	case !isJSON:
		return nil, fmt.Errorf("give a string or []byte, not a value of type %T", form)
	case isString:
		form = json.RawMessage(text)
	}
	encoded, err := json.Marshal(form)
	return json.RawMessage(encoded), err
}

// bytes is about the size of a bundle's forms in a message.
func (b Bundle) bytes() (total int) {
	for _, form := range b.Data {
		text, _ := form.(string)
		encoded, _ := form.(json.RawMessage)
		total += len(text) + len(encoded)
	}
	return total
}
