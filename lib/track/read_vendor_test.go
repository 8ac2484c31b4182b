package track

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"spoor/lib/table"
)

// vendorFile writes four fixes under a header. In the row, {lon} and {lat} are the place, {i} counts,
// and any other braces hold the layout of the time: in UTC, or after a + in a zone five hours ahead.
func vendorFile(header, row string, first time.Time) string {
	text := header + "\n"
	for i := range 4 {
		when := first.Add(time.Duration(i) * 25 * time.Hour)
		text += regexp.MustCompile(`\{.*?\}`).ReplaceAllStringFunc(row, func(field string) string {
			switch field = strings.Trim(field, "{}"); {
			case field == "lon":
				return fmt.Sprint("-110.", i+1)
			case field == "lat":
				return fmt.Sprint("44.", i+1)
			case field == "i":
				return fmt.Sprint(i + 1)
			case field[0] == '+':
				return when.Add(5 * time.Hour).Format(field[1:])
			}
			return when.Format(field)
		}) + "\n"
	}
	return text
}

// vendorLayouts gives each file's animal, and the class, HDOP and semi-major axis of its first fix.
var vendorLayouts = []struct{ name, header, row, want string }{
	{"Movebank, Argos", "event-id,visible,timestamp,location-long,location-lat,algorithm-marked-outlier,argos:error-radius,argos:lat1,argos:lc,argos:lon1,argos:orientation,argos:semi-major,argos:semi-minor,sensor-type,tag-local-identifier,individual-local-identifier",
		`{i},true,{2006-01-02 15:04:05.000},{lon},{lat},,900,1,"A",2,80,3000,200,"argos-doppler-shift","77","Ada"`, "Ada [A] [] [3000]"},
	{"Movebank, through R", `"","event.id","visible","timestamp","location.long","location.lat","gps.dop","tag.local.identifier","individual.local.identifier","utm.easting","utm.northing","utm.zone","study.local.timestamp"`,
		`"{i}",{i},TRUE,{2006-01-02 15:04:05},{lon},{lat},2.5,77,NA,5e+05,4e6,"12N",{+2006-01-02 15:04:05}`, "77 [] [2.5] []"},
	{"move", "x,y,sensor,timestamps,trackId,location.long,location.lat,local_identifier,name", "1,2,gps,{2006-01-02 15:04:05},X1,{lon},{lat},Ada,study", "Ada [] [] []"},
	{"ctmm", "timestamp,longitude,latitude,t,HDOP,x,y,identity", "{2006-01-02 15:04:05},{lon},{lat},1.6e9,1.5,{i},2,Ada", "Ada [] [1.5] []"},
	{"amt", "x_,y_,t_,id,burst_,crs", "{lon},{lat},{2006-01-02T15:04:05Z},Ada,1,4326", "Ada [] [] []"},
	{"aniMotum", "id,date,lc,lon,lat,smaj,smin,eor,x.sd,y.sd", "Ada,{2006-01-02T15:04:05Z},G,{lon},{lat},NA,NA,NA,NA,NA", "Ada [G] [] []"},
	{"Lotek, web", "Device Name, Device ID, Date & Time [GMT], Date & Time [Local], Latitude, Longitude, Altitude, Fix Status, DOP\n-----------, ---------, -----------------, -----, --------, ---------, --------, ----------, ---",
		"Ada   , 77, {01-02-2006 15:04:05}, {+01-02-2006 15:04:05}, {lat}, {lon}, 900, 3-D least-squares, 1.8", "Ada [] [1.8] []"},
	{"Lotek, through R", "Device.Name,Device.ID,Date...Time..GMT.,Date...Time..Local.,Latitude,Longitude", ",77,{1/2/2006 3:04:05 PM},{+1/2/2006 3:04:05 PM},{lat},{lon}", "77 [] [] []"},
	{"Lotek, on board", "Product Type: LiteTrack\nProduct ID: 77\nFirmware Version: V8.1\n\nGMT Time,Latitude,Longitude,Altitude,Duration,Temperature,DOP,Satellites,Cause of Fix",
		"{1/2/2006 3:04:05 PM},{lat},{lon},900,35,4.5,1.8,6,GPS Schedule", "fox [] [1.8] []"},
	{"Lotek, PinPoint", "Index  Status  Sats  RTC-date  RTC-time  FIX-date  FIX-time  Delta(s)  Latitude  Longitude  Altitude(m)  HDOP  eRes",
		"  {i}  Valid  5/6  {+2006/01/02  15:04:05}  {2006/01/02  15:04:05.000}  1.5  {lat}  {lon}  900  1.8  0.4", "fox [] [1.8] []"},
	{"Vectronic, desktop", "No;CollarID;UTC_Date;UTC_Time;LMT_Date;LMT_Time;Origin;SCTS_Date;SCTS_Time;ECEF_X [m];ECEF_Y [m];Latitude [°];Longitude [°];DOP;Easting;Northing;AnimalID;GroupID",
		"{i};77;{1/2/2006;3:04:05 PM};{+1/2/2006;3:04:05 PM};Collar;1/1/2023;1:00:00 AM;1;2;{lat};{lon};1,8;12500000;4000000;Ada;N/A", "Ada [] [1.8] []"},
	{"Vectronic, web", "Collar Name,Collar ID,SCTS [UTC],Acq. Time [UTC],Acq. Time [LMT],Origin,Latitude[deg],Longitude[deg],Altitude[m],DOP,Fix Type",
		"Ada,77,2023-01-01 01:00:00,{2006-01-02 15:04:05},{+2006-01-02 15:04:05},Iridium,{lat},{lon},900,1.8,3D", "Ada [] [1.8] []"},
	{"Vectronic, API", "idPosition,idCollar,acquisitionTime,scts,originCode,latitude,longitude,dop", "{i},77,{2006-01-02T15:04:05},2023-01-01T01:00:00,I,{lat},{lon},1.8", "77 [] [1.8] []"},
	{"Telonics, on board", "Telonics Data Report\nCTN,77A\nMeasurement Units,,,,degrees,degrees\nRange Minimum,,2012.01.01 00:00:00,,-90.0,-180.0\n,,,,,,,,,\nAcquisition Time,Acquisition Start Time,GPS Fix Time,GPS Fix Attempt,GPS Latitude,GPS Longitude,GPS UTM Zone,GPS UTM Northing,GPS UTM Easting,GPS Positional Dilution,GPS Horizontal Dilution",
		"{+2006.01.02 15:04:05},{+2006.01.02 15:04:05},{2006.01.02 15:04:05},Resolved QFP,{lat},{lon},12T,4000000,500000,3.1,1.8", "fox [] [1.8] []"},
	{"Telonics, Argos", "Acquisition Time,Argos ID,Argos Location Class,Argos Latitude,Argos Longitude,GPS Fix Time,GPS Latitude,GPS Longitude", "{2006.01.02 15:04:05},77,2,{lat},{lon},,,", "77 [2] [] []"},
	{"Wildlife Computers, locations", "DeployID,Ptt,Instr,Date,Type,Quality,Latitude,Longitude,Error radius,Error Semi-major axis,Error Semi-minor axis,Error Ellipse orientation",
		",77,Mk10,{15:04:05.000000 02-Jan-2006},FastGPS,6,{lat},{lon},,,,", "77 [G] [] []"},
	{"Wildlife Computers, Argos", "DeployID,Ptt,Instr,RecordType,MsgCount,Date,Satellite,LocationQuality,Latitude,Longitude,Latitude2,Longitude2", "Ada,77,SPOT,DIAG,3,{15:04:05 02-Jan-2006},N,0,{lat},{lon},1,2", "Ada [0] [] []"},
	{"Wildlife Computers, all", "DeployID,Platform ID No.,Prg No.,Latitude,Longitude,Loc. quality,Loc. date,Msg Date,Error radius,Semi-major axis,Semi-minor axis,Ellipse orientation,GDOP",
		"Ada,77,9,{lat},{lon},B,{01/02/2006 15:04:05},{+01/02/2006 15:04:05},900,3000,200,80,400", "Ada [B] [] [3000]"},
	{"Wildlife Computers, Fastloc", "; Solved by the DAP processor\n\nName,Day,Time,Count,Time Offset,LocNumber,Satellites,InitLat,InitLon,InitTime,Latitude,Longitude,Residual,Time Error",
		"Ada,{02-Jan-2006},{15:04:05},1,0,{i},6,1,2,{+15:04:05 02-Jan-2006},{lat},{lon},0.1,-1.5", "Ada [] [] []"},
	{"Wildlife Computers, light", ";GPE3 model run\nDeployID,Ptt,Date,Most Likely Latitude,Most Likely Longitude,Observation Type,Sunrise", "Ada,77,{02-Jan-2006 15:04:05},{lat},{lon},None,", "Ada [] [] []"},
	{"Ornitela", "device_id,UTC_datetime,UTC_date,UTC_time,datatype,satcount,hdop,Latitude,Longitude,mag_x,mag_y,", "77,{2006-01-02 15:04:05,2006-01-02,15:04:05},GPS,6,1.8,{lat},{lon},1,2,", "77 [] [1.8] []"},
}

func TestEachVendorsLayout(t *testing.T) {
	first := time.Date(2022, 3, 11, 20, 5, 9, 0, time.UTC)
	for _, v := range vendorLayouts {
		tracks, err := readText(t, vendorFile(v.header, v.row, first))
		if err != nil || len(tracks) != 1 {
			t.Errorf("%s: got %v, %v", v.name, tracks, err)
			continue
		}
		track := tracks[0]
		got := fmt.Sprint(track.ID, " ", track.ArgosClass[:len(track.ArgosClass)/4], track.HDOP[:len(track.HDOP)/4], track.SemiMajor[:len(track.SemiMajor)/4])
		if got != v.want || !track.Time(0).Equal(first) || track.Duration() != 75*table.Hour || track.Report.Warnings != nil ||
			fmt.Sprint(track.Lon, track.Lat) != "[-110.1 -110.2 -110.3 -110.4] [44.1 44.2 44.3 44.4]" {
			t.Errorf("%s: got %s\n%v", v.name, got, track)
		}
	}
}

func TestDatesThatReadBothWaysAreRefusedInAnySpelling(t *testing.T) {
	first := time.Date(2022, 3, 4, 6, 5, 0, 0, time.UTC)
	for _, c := range [][3]string{
		{"timestamp", "{02.01.2006 15:04}", "dmy"}, {"timestamp", "{1/2/06 15:04}", "mdy"}, {"timestamp", "{02-01-2006 15:04:05 -0700}", "dmy"},
		{"Date & Time [GMT]", "{1/2/2006 3:04:05 PM}", "mdy"}, {"UTC_Date,UTC_Time", "{02.01.2006,15:04:05}", "dmy"}, {"Day,Time", "{02/01/2006,15:04}", "dmy"},
	} {
		text := vendorFile(c[0]+",lon,lat", c[1]+",{lon},{lat}", first)
		if _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), "day and month") || !strings.Contains(err.Error(), "DateOrder") {
			t.Errorf("%s: got %v", c[1], err)
		}
		if got := mustReadText(t, text, ReadOptions{DateOrder: c[2]})[0].Time(0); !got.Equal(first) {
			t.Errorf("%s: got %v", c[1], got)
		}
	}
}
