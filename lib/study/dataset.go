package study

import (
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"slices"

	"spoor/lib/atlas"
	"spoor/lib/geo"
	"spoor/lib/internal/download"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/rdata"
	"spoor/lib/internal/trackio"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
)

// DatasetInfo describes a public data set. If you publish results from it, give its credit and its citation.
type DatasetInfo struct {
	Name, About, Credit, Citation, Terms string
}

// DatasetList is the public data sets. It shows itself as a table.
type DatasetList []DatasetInfo

// Datasets lists what [Dataset] can give, with credit, citation and terms.
func Datasets() DatasetList {
	list := make(DatasetList, len(publicDatasets))
	for k, d := range publicDatasets {
		list[k] = d.DatasetInfo
	}
	return list
}

// Table lays the list out.
func (list DatasetList) Table() *table.Table {
	table := table.NewTable("Public data sets", "Name", "About", "Credit", "Citation", "Terms")
	for _, d := range list {
		table.Add(d.Name, d.About, d.Credit, d.Citation, d.Terms)
	}
	return table
}

// HTML shows the list in a notebook.
func (list DatasetList) HTML() string { return list.Table().HTML() }

// String returns the list as text, a paragraph for each data set.
func (list DatasetList) String() string {
	var b bytes.Buffer
	for _, d := range list {
		fmt.Fprintf(&b, "%s: %s.\n  Credit: %s.\n  Cite: %s.\n  Terms: %s.\n", d.Name, d.About, d.Credit, d.Citation, d.Terms)
	}
	return string(bytes.TrimSpace(b.Bytes()))
}

// Dataset returns a public data set: "gazelle", "buffalo", "leroy", "fin-whales", "fur-seal-gps",
// "fur-seal-dr", "fur-seal-argos" or "deer". See [Datasets] for their terms.
//
// It looks first in the folder that the environment variable SPOOR_DATA names, then in the user's
// cache. If the file is in neither, it downloads the file once, as its authors published it. Wherever a file
// comes from, it must have the published checksum. [SimulatedHerd], [SimulatedMarten] and
// [SimulatedSeal] are example studies that need no network.
func Dataset(ctx context.Context, name string) (track.Tracks, error) {
	k := slices.IndexFunc(publicDatasets, func(d publicDataset) bool { return trackio.Key(d.Name) == trackio.Key(name) })
	if k < 0 {
		var names []string
		for _, d := range publicDatasets {
			names = append(names, d.Name)
		}
		return nil, fault.Errorf(fault.ErrUnknownName, "there is no data set %q; they are %s", name, words.Quote(names))
	}
	return publicDatasets[k].load(ctx)
}

// DatasetRaster returns the raster that belongs to a public data set. Only "deer" has one: it is
// called "forest", has cells of 25 m, and is 1 in forest and 0 elsewhere. The file is found as [Dataset] finds its files.
func DatasetRaster(ctx context.Context, name string) (*raster.Raster, error) {
	if trackio.Key(name) != "deer" {
		return nil, fault.Errorf(fault.ErrUnknownName, `there is no raster for the data set %q; only "deer" has one`, name)
	}
	data, _, err := deerForest.Obtain(ctx, `the forest of the data set "deer"`)
	if err != nil {
		return nil, err
	}
	objects, err := rdata.Read(bzip2.NewReader(bytes.NewReader(data)), func(_ string, text []byte) []byte { return text })
	if err != nil {
		return nil, err
	}
	const cols = 751 // the checksum fixes the file's layout
	rows := slices.Collect(slices.Chunk(objects[0].Value.Attribute("values").Numbers, cols))
	slices.Reverse(rows)
	forest, err := raster.NewRaster("forest", 4304725, 3437725, 25, cols, slices.Concat(rows...))
	if err != nil {
		return nil, err
	}
	projection, err := geo.NewProjection("EPSG:3035")
	if err != nil {
		return nil, err
	}
	return forest.WithProjection(projection)
}

// WithDataset runs an analysis on a public data set, and returns its result. If the data set is not on
// this machine and cannot be downloaded, it returns a table that says how to get it, and no error. So a
// lesson that has a part on real animals still runs to its end in a classroom with no network.
func WithDataset(ctx context.Context, name string, analyse func(track.Tracks) (any, error)) (any, error) {
	if analyse == nil {
		return nil, errors.New("the analysis is nil; give a func(tracks lib.Tracks) (any, error)")
	}
	tracks, err := Dataset(ctx, name)
	var shown any
	if err == nil {
		shown, err = analyse(tracks)
	}
	if missing := (download.Missing{}); errors.As(err, &missing) {
		table := table.NewTable("This part was skipped, because it needs "+missing.What, "Step", "How to get the data")
		table.Add(1, `On a computer with a network, run "spoor data class-data" in a terminal.`)
		table.Add(2, `Copy the folder "class-data" to this computer.`)
		table.Add(3, "Set the environment variable SPOOR_DATA to the full path of that folder, and start Jupyter again.")
		table.Notes = []string{fmt.Sprintf("The data set is not on this machine, and spoor %v.", missing.Cause)}
		return table, nil
	}
	return shown, err
}

func (d publicDataset) load(ctx context.Context) (track.Tracks, error) {
	data, warnings, err := d.file.Obtain(ctx, fmt.Sprintf("the data set %q", d.Name))
	if err != nil {
		return nil, err
	}
	if d.reshape != nil {
		if data, err = d.reshape(data); err != nil {
			return nil, err
		}
	}
	tracks, err := track.ReadTracksFrom(ctx, bytes.NewReader(data), d.file.Name, track.ReadOptions{Animal: d.animal})
	if err != nil {
		return nil, err
	}
	report := tracks[0].Report
	report.Credit = fmt.Sprintf("%s. Data: %s. Cite: %s. Terms: %s.", d.About, d.Credit, d.Citation, d.Terms)
	if d.narrowTerms {
		warnings = append(warnings, d.Terms+".")
	}
	report.Warnings = append(report.Warnings, warnings...)
	return tracks, nil
}

// FetchDatasets fills a folder with all the public data sets and the basemap, for use as SPOOR_DATA
// where there is no network. Files that are there already, and have the right checksum, are left alone.
func FetchDatasets(ctx context.Context, dir string) error {
	files := []download.File{deerForest}
	for _, d := range publicDatasets {
		files = append(files, d.file)
	}
	return fetchFiles(ctx, dir, append(files, atlas.BasemapFiles()...))
}

func fetchFiles(ctx context.Context, dir string, files []download.File) error {
	if dir == "" {
		return errors.New("no folder was named for the data sets")
	}
	return work.Repeat(ctx, "Fetching the data sets", len(files), func(ctx context.Context, k int) error {
		file := files[k]
		if _, err := file.In(dir); err == nil {
			return nil
		}
		data, _, err := file.Contents(ctx, "the file "+file.Name)
		if err != nil {
			return err
		}
		return file.Store(dir, data)
	})
}
