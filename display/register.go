package display

import "reflect"

var (
	ownPictures = map[reflect.Type]func(any) *Figure{}
	layerKinds  = map[reflect.Type]func(any) (any, error){}
)

// RegisterPicture makes draw the picture by which values of type T show themselves. It never gets a
// nil pointer, and may return nil for a value that has no picture. A plugin calls RegisterPicture from an init function.
func RegisterPicture[T any](draw func(T) *Figure) {
	ownPictures[reflect.TypeFor[T]()] = func(v any) *Figure { return draw(v.(T)) }
}

// RegisterLayer lets [Map] and [LiveMap] draw values of type T, and slices of them. The function never
// gets a nil pointer, and returns anything that a map takes: a [Layer], a track, or an []any of
// several. A plugin calls RegisterLayer from an init function.
func RegisterLayer[T, L any](layer func(T) (L, error)) {
	layerKinds[reflect.TypeFor[T]()] = func(v any) (any, error) { return layer(v.(T)) }
}

// Of returns the picture by which a value of lib shows itself in a notebook, such as the map of a
// distribution. It reports false for a value that has none.
func Of(v any) (*Figure, bool) {
	draw, ok := ownPictures[reflect.TypeOf(v)]
	if !ok || isNilPointer(v) {
		return nil, false
	}
	figure := draw(v)
	return figure, figure != nil
}

func isNilPointer(v any) bool {
	value := reflect.ValueOf(v)
	return v == nil || value.Kind() == reflect.Pointer && value.IsNil()
}
