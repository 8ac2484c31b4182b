// Package table holds numbers as a reader sees them: an [Estimate] with its 95% interval, the [Unit]
// that it is printed in, and the [Table] in which every result lays itself out.
//
// Every float is in metres and seconds. The constants [Minute], [Hour], [Day] and [Km] convert, and
// printing picks the natural unit, such as "2.4 hours" or "77,600 km²".
//
// A [Frame] is a data frame. Start with [ReadFrame] or [NewFrame], and then see [Frame.Where],
// [Frame.With], [Frame.GroupBy], [Frame.Join], [Frame.Save] and [Frame.Paper].
package table
