package fields

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestNames(t *testing.T) {
	for name, want := range map[string][2]string{
		"ID":          {"id", "id"},
		"ReleaseYear": {"release_year", "releaseYear"},
		"UserID":      {"user_id", "userID"},
		"URLPath":     {"url_path", "urlPath"},
		"IDs":         {"ids", "ids"},
		"IDsSeen":     {"ids_seen", "idsSeen"},
		"Line2Text":   {"line2_text", "line2Text"},
		"Old_Style":   {"old_style", "old_style"},
		"Ærlig":       {"ærlig", "ærlig"},
	} {
		if diff := cmp.Diff(want, [2]string{SnakeCase(name), LowerCamelCase(name)}); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}
