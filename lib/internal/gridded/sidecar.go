package gridded

import (
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"spoor/lib/internal/gis"
)

// maxSidecarBytes bounds a file that describes a raster. Histograms and class tables make some large.
const maxSidecarBytes = 64 << 20

// readGDALTags reads the no-data value, and the bands' names, scales and offsets.
func (f *File) readGDALTags(d *directory) error {
	if err := f.coding.setNoData(d.text(tagGDALNoData)); err != nil {
		return err
	}
	text := d.text(tagGDALMetadata)
	if text == "" {
		return nil
	}
	var metadata struct {
		Items []struct {
			Role string `xml:"role,attr"`
			Band int    `xml:"sample,attr"`
			Text string `xml:",chardata"`
		} `xml:"Item"`
	}
	if err := unmarshalXML(text, &metadata); err != nil {
		return fmt.Errorf("its metadata, which may hold a scale, cannot be read: %w", err)
	}
	var err error
	for _, item := range metadata.Items {
		switch {
		case item.Role == "description" && item.Band >= 0 && item.Band < len(f.BandNames):
			f.BandNames[item.Band] = item.Text
		case item.Role == "scale" && item.Band == f.Band-1:
			err = errors.Join(err, setNumber(&f.coding.scale, "scale", item.Text))
		case item.Role == "offset" && item.Band == f.Band-1:
			err = errors.Join(err, setNumber(&f.coding.offset, "offset", item.Text))
		}
	}
	return err
}

// readSidecars reads the files beside a raster. As in GDAL, a world file and a .prj supply what
// the raster lacks, and an .aux.xml overrides it.
func (f *File) readSidecars(path string) error {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	for _, sidecar := range []struct {
		wanted bool
		names  []string
		read   func(text string) error
	}{
		{!f.placed, []string{stem + ".tfw", stem + ".TFW", stem + ".tifw", stem + ".wld"}, f.readWorldFile},
		{f.CRS == "", []string{stem + ".prj", stem + ".PRJ"}, func(text string) error { f.setCRS(text); return nil }},
		{true, []string{path + ".aux.xml"}, f.readAuxiliary},
	} {
		for _, name := range sidecar.names {
			info, err := os.Stat(name)
			if !sidecar.wanted || err != nil || !info.Mode().IsRegular() {
				continue
			}
			if info.Size() > maxSidecarBytes {
				return fmt.Errorf("%s is past the limit of %d MiB", filepath.Base(name), maxSidecarBytes>>20)
			}
			data, err := os.ReadFile(name)
			if err == nil {
				err = sidecar.read(strings.TrimSpace(strings.TrimPrefix(string(data), byteOrderMark)))
			}
			if err != nil {
				return fmt.Errorf("%s: %w", filepath.Base(name), err)
			}
			break
		}
	}
	return nil
}

func (f *File) setCRS(text string) {
	const longestKey = 1 << 15
	if f.CRS, f.CRSErr, f.Keys = text, nil, nil; text != "" && len(text) < longestKey {
		f.Keys = gis.WKTKeys(text)
	}
}

// readWorldFile reads six numbers, of which the last two are the centre of the first cell.
func (f *File) readWorldFile(text string) error {
	if err := setNumbers(strings.Fields(text), &f.XCol, &f.YCol, &f.XRow, &f.YRow, &f.X0, &f.Y0); err != nil {
		return err
	}
	f.X0, f.Y0 = f.Point(-0.5, -0.5)
	f.placed = true
	return nil
}

// readAuxiliary reads the XML in which GDAL keeps what a format has no place for.
func (f *File) readAuxiliary(text string) error {
	var aux struct {
		SRS, GeoTransform string
		Bands             []struct {
			Band                                    int `xml:"band,attr"`
			Description, NoDataValue, Scale, Offset string
			Categories                              []string           `xml:"CategoryNames>Category"`
			Table                                   gis.AttributeTable `xml:"GDALRasterAttributeTable"`
		} `xml:"PAMRasterBand"`
	}
	if text == "" {
		return nil
	}
	err := unmarshalXML(text, &aux)
	if err != nil {
		return err
	}
	if srs := strings.TrimSpace(aux.SRS); srs != "" {
		f.setCRS(srs)
	}
	if aux.GeoTransform != "" {
		err = setNumbers(strings.Split(aux.GeoTransform, ","), &f.X0, &f.XCol, &f.XRow, &f.Y0, &f.YCol, &f.YRow)
		f.placed = true
	}
	for _, band := range aux.Bands {
		if band.Description != "" && checkBand(band.Band, len(f.BandNames)) == nil {
			f.BandNames[band.Band-1] = band.Description
		}
		if band.Band == f.Band {
			f.legend.readCategories(band.Categories)
			f.legend.readTable(band.Table)
			err = errors.Join(err, f.coding.setNoData(band.NoDataValue),
				setNumber(&f.coding.scale, "scale", band.Scale), setNumber(&f.coding.offset, "offset", band.Offset))
		}
	}
	return err
}

// unmarshalXML bears with names in Latin-1, which GDAL copies into its XML as they are.
func unmarshalXML(text string, v any) error {
	return xml.Unmarshal([]byte(strings.ToValidUTF8(text, "?")), v)
}

func (c *coding) setNoData(text string) error {
	c.declared = c.declared || strings.TrimSpace(text) != ""
	return setNumber(&c.noData, "no-data value", text)
}

// setNumber parses text into x, which stays as it is if the text is blank.
func setNumber(x *float64, what, text string) error {
	if text = strings.TrimSpace(text); text == "" {
		return nil
	}
	value, ok := parseNumber(text)
	if !ok {
		return fmt.Errorf("its %s, %.40q, is not a number", what, text)
	}
	*x = value
	return nil
}

func setNumbers(texts []string, xs ...*float64) (err error) {
	if len(texts) != len(xs) {
		return fmt.Errorf("it places the grid with %d numbers, where %d are needed", len(texts), len(xs))
	}
	for i, x := range xs {
		err = errors.Join(err, setNumber(x, "position", texts[i]))
	}
	return err
}

// parseNumber also reads a decimal comma, as ArcGIS writes in some countries, and the ways in
// which C and R print a missing number.
func parseNumber(text string) (float64, bool) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		switch strings.ToLower(text) {
		case "-nan", "na", "null", "*":
			text = "nan"
		}
		value, err = strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	}
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}
