package source

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// All samples are synthetic. In them a bar stands for a tab.
func tabbed(text string) string { return strings.ReplaceAll(text, "|", "\t") }

var dailyRDB = tabbed(`# Data for the following 1 site(s) are contained in this file
#    USGS 01234500 Example River at Town
agency_cd|site_no|datetime|7_00060_00003|7_00060_00003_cd
5s|15s|20d|14n|10s
USGS|01234500|2021-01-13|1234.5|A
USGS|01234500|2021-01-14|88|A:e
USGS|01234500|2021-01-15|Ice|P
`)

const dailyJSON = `{"type":"FeatureCollection","features":[
{"properties":{"monitoring_location_id":"USGS-01234500","parameter_code":"00060","statistic_id":"00003","time":"2021-01-13",
 "value":"1234.5","unit_of_measure":"ft^3/s","approval_status":"Approved","qualifier":null,"last_modified":"2025-03-11T19:35:00.972513+00:00"},"geometry":null},
{"properties":{"monitoring_location_id":"USGS-01234500","parameter_code":"00060","statistic_id":"00003","time":"2021-01-14",
 "value":88,"unit_of_measure":"ft^3/s","approval_status":"Approved","qualifier":["ESTIMATED"]}},
{"properties":{"monitoring_location_id":"USGS-01234500","parameter_code":"00060","statistic_id":"00003","time":"2021-01-15",
 "value":null,"unit_of_measure":"ft^3/s","approval_status":"Provisional","qualifier":["ICE"]}}
],"numberReturned":3,"links":[{"rel":"next","href":"page2"}]}`

const dailyAPITable = `x,y,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,approval_status,qualifier
,,USGS-01234500,00060,00003,2021-01-13,1234.5,ft^3/s,Approved,
,,USGS-01234500,60,3,2021-01-14,88,ft^3/s,Approved,['ESTIMATED']
,,USGS-01234500,00060,00003,2021-01-15,,ft^3/s,Provisional,"[""ICE""]"
`

// dailyWaterMLJSON has its keys sorted, so the values come before the variable.
const dailyWaterMLJSON = `{"value":{"timeSeries":[{"sourceInfo":{"siteCode":[{"agencyCode":"USGS","value":"01234500"}],"siteName":"Example"},
"values":[{"value":[{"dateTime":"2021-01-13T00:00:00.000","qualifiers":["A"],"value":"1234.5"},
{"dateTime":"2021-01-14T00:00:00.000","qualifiers":["A","e"],"value":"88"},
{"dateTime":"2021-01-15T00:00:00.000","qualifiers":["P","Ice"],"value":"-999999"}]}],
"variable":{"noDataValue":-999999.0,"options":{"option":[{"name":"Statistic","optionCode":"00003"}]},"unit":{"unitCode":"ft3/s"},"variableCode":[{"value":"00060"}]}}]}}`

const dailyWaterML1 = `<?xml version="1.0"?><n:timeSeriesResponse xmlns:n="urn:example"><n:timeSeries>
<n:sourceInfo><n:siteCode agencyCode="USGS">01234500</n:siteCode></n:sourceInfo>
<n:variable><n:variableCode>00060</n:variableCode><n:unit><n:unitCode>ft3/s</n:unitCode></n:unit>
<n:options><n:option name="Statistic" optionCode="00003"/></n:options><n:noDataValue>-999999.0</n:noDataValue></n:variable>
<n:values><n:value qualifiers="A" dateTime="2021-01-13T00:00:00.000">1234.5</n:value>
<n:value qualifiers="A e" dateTime="2021-01-14T00:00:00.000">88</n:value>
<n:value qualifiers="P Ice" dateTime="2021-01-15T00:00:00.000">-999999</n:value></n:values>
</n:timeSeries></n:timeSeriesResponse>`

const dailyWaterML2 = `<Collection xmlns="http://www.opengis.net/waterml/2.0"><OM_Observation id="obs.USGS.01234500.00060.1.00003">
<defaults><Category><value>A</value></Category><uom title="ft3/s"/></defaults>
<point><MeasurementTVP><time>2021-01-13</time><value>1234.5</value></MeasurementTVP></point>
<point><MeasurementTVP><time>2021-01-14</time><value>88</value><Category><value>A</value></Category><Category><value>e</value></Category></MeasurementTVP></point>
<point><MeasurementTVP><time>2021-01-15</time><value/><Category><value>P</value></Category><Category><value>Ice</value></Category></MeasurementTVP></point>
</OM_Observation></Collection>`

const dailyPlain = `site_id,date,flow_cfs,codes
01234500,2021-01-13,1234.5,A
01234500,2021-01-14,88,A:e
01234500,2021-01-15,,P:Ice
`

var peakRDB = tabbed(`agency_cd|site_no|peak_dt|peak_tm|peak_va|peak_cd|gage_ht|gage_ht_cd|year_last_pk
5s|15s|10d|6s|8s|33s|8s|27s|4s
USGS|01234500|1861-12-00||91000|7,Bd|||1838
USGS|01234500|1957-00-00||430|Bm
USGS|01234500|1958-09-30||610.5|2,6
`)

const peakCards = `Z01234500                       USGS
H01234500       4230000833000002626053SW04020101200
N01234500       EXAMPLE RIVER AT TOWN
301234500       186112    910007Bd                     1838
301234500       1957        430Bm
301234500       19580930  610.526
`

const peakJSON = `{"features":[
{"properties":{"monitoring_location_id":"USGS-01234500","parameter_code":"00060","value":"91000","time":"1861-12-01","water_year":1862,"year":1861,"month":12,"day":null,"peak_since":1838,"qualifier":["HISTORIC","DAYUNKNOWN"]}},
{"properties":{"monitoring_location_id":"USGS-01234500","parameter_code":"00060","value":"430","time":"1957-01-01","water_year":1957,"year":1957,"month":null,"day":null,"qualifier":["MONTHUNKNOWN"]}},
{"properties":{"monitoring_location_id":"USGS-01234500","parameter_code":"00065","value":"9.1","time":"1958-10-01","water_year":1958,"year":1958,"month":10,"day":1}},
{"properties":{"monitoring_location_id":"USGS-01234500","parameter_code":"00060","value":"610.5","time":"1958-10-01","water_year":1958,"year":1958,"month":10,"day":1,"qualifier":["REGULATED","ESTIMATED"]}}]}`

var siteRDB = tabbed(
	`agency_cd|site_no|station_nm|site_tp_cd|dec_lat_va|dec_long_va|state_cd|county_cd|huc_cd|drain_area_va
USGS|01234500|"OLD" MILL CREEK|ST|42.5|-83.5|06|019|04020101| 200
`)

const (
	wscTable = "\uFEFF\uFEFFDaily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\r\n" +
		" ID,PARAM,Date,Value,SYM\r\n" +
		"02ZZ001,1,1984/01/01,5.30,B\r\n02ZZ001,1,1984/01/02,,\r\n02ZZ001,2,1984/01/01,1.5,\r\n"
	ghcnTable = "STATION,NAME,DATE,PRCP,PRCP_ATTRIBUTES\nUSC00000001,\"TOWN, " +
		"US\",2000-01-01,0.25,\",,W\"\nUSC00000001,\"TOWN, US\",2000-01-02,0.00,\"T,,W\"\n"
	camelsFlow    = "01234500 2000 01 01   255.00 A:e\n01234500 2000 01 02  -999.00 M\n"
	camelsForcing = "  44.82\n 133.00\n 587675987\nYear Mnth Day Hr dayl(s) prcp(mm/day)\n" +
		"2000 01 01 12\t31185.97\t4.50\n2000 01 02 12\t31185.97\t0.00"
	wideTable = "Date;01234500 (m3/s);02ZZ001 (m3/s)\n13.01.2021;1,5;\n14.01.2021;2,25;7\n"
	siteTable = "ID,Name,Lat,Lon,Area (km2),Mean rain (mm),HUC02\n" +
		"01234500,\"Mill, Old\",42.5,-83.5,518,812.5,04\n02ZZ001,B,43,-80,12,-9999,04\n"
	intervalTable = "water_year,flow_lower,flow_upper,threshold_lower,threshold_upper,historic\n" +
		"1900,0,5000,5000,inf,1\n1901,730,730,0,1E+20,0\n"
	momentTable = "site_id,n,mean,t,t3,t4,t5\n1234500,98,19.685,0.1209,0.0488,0.1433,-4e-04\n" +
		"b,59,62.58,0.0915,0.0105,0.1569,0.002\n"
)

// winfapMaxima has a rejected year, and two peaks in the small hours of 1 October.
const winfapMaxima = `[STATION NUMBER]
099001
[END]
[AM Details]
Year Type,Water Year,Oct
[End]
[AM Rejected]
1991,1991
[END]
[AM Values]
14 Feb 1991,   88.500,    0.983
14 Feb 1992,  142.000,-9999.000
1993-10-01 03:15:00Z,   61.200,     .680
01 Oct 1994,  203.000,    2.256
14 Feb 1995,  117.000,    1.300
[END]
`

// ghcnMonth is February 2001: 12.5 mm, a trace, a value that failed a check, then nothing.
var ghcnMonth = "USC00000001200102PRCP  125  X    0T X 9000 GX" + strings.Repeat("-9999   ", 28) + "\n" +
	"USC00000001200102TMAX" + strings.Repeat("  100  X", 31) + "\n"

// readingsRDB has a whole day of 25 hours, in which the clocks go back, and the
// start of the next. The flow is 10 but for one hourly reading of 35.
func readingsRDB() string {
	var text strings.Builder
	text.WriteString("agency_cd|site_no|datetime|tz_cd|2_00065|2_00060|2_00060_cd\n" +
		"USGS|01234500|2020-11-01 00:00|EDT|1|10|A\nUSGS|01234500|2020-11-01 01:00|EDT|1|35|A\n")
	for hour := 1; hour < 24; hour++ {
		fmt.Fprintf(&text, "USGS|01234500|2020-11-01 %02d:00|EST|1|10|A\n", hour)
	}
	return tabbed(
		text.String() + "USGS|01234500|2020-11-02 00:00|EST|1|12|P\nUSGS|01234500|2020-11-02 01:00|EST|1||P\n")
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func gzipped(tb testing.TB, text string) string {
	tb.Helper()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write([]byte(text))
	must(tb, err)
	must(tb, writer.Close())
	return packed.String()
}

// zipped packs pairs of a name and a text.
func zipped(tb testing.TB, pairs ...string) string {
	tb.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for i := 0; i < len(pairs); i += 2 {
		member, err := archive.Create(pairs[i])
		must(tb, err)
		_, err = member.Write([]byte(pairs[i+1]))
		must(tb, err)
	}
	must(tb, archive.Close())
	return packed.String()
}

// workbook writes rows from the third of a sheet on, through a library that is not the reader's.
func workbook(tb testing.TB, prepare func(*excelize.File), rows ...[]any) string {
	tb.Helper()
	book := excelize.NewFile()
	prepare(book)
	for i, row := range rows {
		must(tb, book.SetSheetRow("Sheet1", fmt.Sprint("B", i+3), &row))
	}
	packed, err := book.WriteToBuffer()
	must(tb, err)
	return packed.String()
}
