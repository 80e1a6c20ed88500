package main

import (
	"strings"
	"testing"
)

func TestTheNoticesHaveTheTermsThatAskForThem(t *testing.T) {
	text, err := notices(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"Mozilla Public License", "SIL OPEN FONT LICENSE", "The FreeType Project LICENSE", "Go: LICENSE",
		"github.com/inconshreveable/mousetrap@", // on Windows alone
	} {
		if !strings.Contains(string(text), want) {
			t.Errorf("the notices lack %q", want)
		}
	}
	if strings.Contains(string(text), "chromedp") {
		t.Error("the notices name a module that only tests use")
	}
}
