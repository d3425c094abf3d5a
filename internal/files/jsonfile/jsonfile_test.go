package jsonfile

import (
	"testing"

	"github.com/stretchr/testify/require"
)

type mark struct {
	Height int `json:"height"`
}

func TestAStateComesBack(t *testing.T) {
	content, err := Encode(mark{7})
	require.NoError(t, err)
	require.JSONEq(t, `{"format":2,"state":{"height":7}}`, string(content))
	var got mark
	require.NoError(t, Decode("mark.json", content, &got, "remove it"))
	require.Equal(t, mark{7}, got)
}

func TestWhatCannotBeReadWholeIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		`{"format":3,"state":["of another shape"]}`:    "mark.json is of format 3, from a later wowd",
		`{"format":1,"state":{"height":7,"hash":"a"}}`: `mark.json is damaged; remove it: json: unknown field "hash"`,
		`{"format":1,"state":{"height":"7"}}`:          "is damaged",
		`{"format":1}`:                                 "is damaged",
		`{"format":1,"sta`:                             "is damaged",
		`{"height":7}`:                                 "it names no format",
		``:                                             "is damaged",
	} {
		require.ErrorContains(t, Decode("mark.json", []byte(content), new(mark), "remove it"), want, content)
	}
}
