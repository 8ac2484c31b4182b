package kernel

import (
	"context"
	"encoding/json"
	"math"
	"net"
	"reflect"
	"testing"

	"spoor/kernel/plugin"
	"spoor/kernel/plugins/std"
)

func TestPluginsMayEachLendTypesOfOnePackage(t *testing.T) {
	offering := func(name, lent, declarations string, function any) plugin.Plugin {
		return plugin.New(name, []*plugin.Package{
			{Path: "net", Declarations: "package net\n" + lent},
			{Path: "lab/" + name, Declarations: "package " + name + "\nimport \"net\"\n" + declarations, Symbols: func() map[string]reflect.Value {
				return map[string]reflect.Value{"Address": reflect.ValueOf(function)}
			}},
		})
	}
	const ip = "type IP []byte\nfunc (IP) String() string\n"
	udp := offering("udp", ip+"type UDPAddr struct { IP IP; Port int; Zone string }", "func Address() *net.UDPAddr",
		func() *net.UDPAddr { return &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 7} })
	tcp := offering("tcp", ip+"type TCPAddr struct { IP IP; Port int; Zone string }", "func Address() *net.TCPAddr",
		func() *net.TCPAddr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 8} })
	k, err := New(std.Plugin(), udp, tcp)
	if err != nil {
		t.Fatal(err)
	}
	defer k.Close()
	b := &bench{Kernel: k}
	expect(t, b.run(`import ("lab/tcp"; "lab/udp"; "net/http")
both := udp.Address()
both.IP = tcp.Address().IP
[]any{both.IP.String(), both.Port + tcp.Address().Port, http.StatusOK}`), `result ["127.0.0.1" 15 200]`)
}

func TestAPluginCanSendAnyMIMEType(t *testing.T) {
	b := newBench(t)
	b.inCell(func(context.Context) {
		b.show(&plugin.Output{Metadata: object{"application/json": object{"expanded": true}}, Data: object{
			"application/geo+json": object{"type": "Point"}, "application/json": []byte("[1, 2]"), "image/gif": []byte("GIF"), "text/csv": []byte("a,b"),
		}})
	})
	got, _ := json.Marshal(b.published[len(b.published)-1].(Display).Bundle)
	if want := `{"data":{"application/geo+json":{"type":"Point"},"application/json":[1,2],"image/gif":"R0lG","text/csv":"a,b",` +
		`"text/plain":"(a picture)"},"metadata":{"application/json":{"expanded":true}}}`; string(got) != want {
		t.Errorf("got %s", got)
	}
	for _, data := range []object{{"application/json": "{"}, {"application/json": math.NaN()}, {"image/gif": 7}, {"gif": ""}} {
		if b.host.Show(&plugin.Output{Data: data}) == nil {
			t.Errorf("%v was sent", data)
		}
	}
}
