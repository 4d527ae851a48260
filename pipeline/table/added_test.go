package table_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/pipeline/table"
)

type (
	earlier struct {
		A int `json:"a" doc:"a"`
		B int `json:"b" doc:"b"`
	}
	head struct {
		A   int    `json:"a" doc:"a"`
		New string `json:"new" added:"1" doc:"new"`
	}
	later struct {
		head
		B int `json:"b" doc:"b"`
	}
)

func TestAnAddedColumnGoesLast(t *testing.T) {
	var names []string
	for _, c := range table.Define[later]("t", "t").Columns {
		names = append(names, c.Name)
	}
	if !slices.Equal(names, []string{"a", "b", "new"}) {
		t.Errorf("the columns are %v", names)
	}
	if text, err := table.JSON(later{head{1, "x"}, 2}); err != nil || string(text) != `{"a":1,"b":2,"new":"x"}` {
		t.Errorf("got %s, %v", text, err)
	}
}

func TestOnlyAnAddedColumnMayBeMissing(t *testing.T) {
	var old, partial bytes.Buffer
	err := table.Define[earlier]("t", "t").Write(&old, func(add func(earlier) error) error {
		return add(earlier{1, 2})
	})
	if err != nil {
		t.Fatal(err)
	}
	now := table.Define[later]("t", "t")
	rows, err := seq.Collect(now.Read(bytes.NewReader(old.Bytes())))
	if err != nil || !slices.Equal(rows, []later{{head{A: 1}, 2}}) {
		t.Errorf("got %v, %v", rows, err)
	}
	if count, err := now.CrossCheck(bytes.NewReader(old.Bytes())); count != 1 || err != nil {
		t.Errorf("the two readers find %d rows: %v", count, err)
	}

	err = table.Define[head]("t", "t").Write(&partial, func(add func(head) error) error { return add(head{}) })
	if err != nil {
		t.Fatal(err)
	}
	if _, err := seq.Collect(now.Read(bytes.NewReader(partial.Bytes()))); err == nil {
		t.Error("a file without b was read")
	}
}
