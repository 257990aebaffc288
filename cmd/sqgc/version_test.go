package main

import (
	"runtime/debug"
	"testing"
)

func TestVersionNamesTheCommitOnce(t *testing.T) {
	stamp := []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef"}, {Key: "vcs.modified", Value: "true"}}
	for want, info := range map[string]debug.BuildInfo{
		"devel":                              {Main: debug.Module{Version: "(devel)"}},
		"devel 0123456789ab+dirty":           {Main: debug.Module{Version: "(devel)"}, Settings: stamp},
		"v1.2.3 0123456789ab":                {Main: debug.Module{Version: "v1.2.3"}, Settings: stamp[:1]},
		"v0.0.0-20310102030405-0123456789ab": {Main: debug.Module{Version: "v0.0.0-20310102030405-0123456789ab"}, Settings: stamp[:1]},
	} {
		if got := describeVersion(&info, true); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
