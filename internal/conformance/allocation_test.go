package conformance_test

import (
	"bytes"
	"database/sql"
	"io"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// fixedSizeRow has a field of each kind that decodes without allocating.
type fixedSizeRow struct {
	ID     uuid.UUID
	Small  int16
	Count  int
	Score  sql.Null[float32]
	Active bool
	At     time.Time
	Day    scalars.LocalDate
	Wall   time.Time `gel:",type=local_datetime"`
	Wait   time.Duration
	Size   scalars.Memory
	Amount apd.Decimal
	Span   scalars.Range[int]
	Big    int64 `gel:",type=bigint"`
}

func TestNoAllocation(t *testing.T) {
	row := fixedSizeRow{
		ID:     someID,
		Count:  7,
		Score:  sql.Null[float32]{Valid: true},
		Amount: *decimal("-1844674407370955161.5"),
		Big:    1 << 62,
	}
	d := testkit.Must(gel.DescriptorOf[fixedSizeRow]())(t)
	codec := testkit.Must(gel.Compile[fixedSizeRow](d))(t)
	data := testkit.Must(gel.Marshal(row))(t)
	buf := make([]byte, 0, 4096)
	type text struct {
		Title  string
		Year   *int
		Tags   []string
		Actors []actor
		Amount string `gel:",type=decimal"`
		ID     string `gel:",type=uuid"`
	}
	var boxed any = text{
		Title:  "Øster",
		Year:   ptr(1999),
		Tags:   []string{"a"},
		Actors: movies()[0].Actors,
		Amount: "19.90",
		ID:     someID.String(),
	}
	recorded := testkit.ResultNamed(t, "movies")
	server := recorded.Parse(t)
	cases := []struct {
		name string
		call func() error
	}{
		{name: "Unmarshal", call: func() error { return gel.Unmarshal(data, &row, d, gel.Strict()) }},
		{name: "Unmarshal by position", call: func() error { return gel.Unmarshal(data, &row) }},
		{name: "Codec.Unmarshal", call: func() error { return codec.Unmarshal(data, &row) }},
		{name: "Append", call: func() error { return errorOf(gel.Append(buf, &row, d)) }},
		{name: "Append of a boxed value", call: func() error { return errorOf(gel.Append(buf, boxed)) }},
		{name: "Codec.Append", call: func() error { return errorOf(codec.Append(buf, &row)) }},
		{name: "AppendJSON", call: func() error { return errorOf(gel.AppendJSON(buf, recorded.Rows[1], server)) }},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			allocations := testing.AllocsPerRun(100, func() { requireErrorIs(t, c.call(), nil) })
			if allocations != 0 {
				t.Errorf("got %v allocations, want none", allocations)
			}
		})
	}
}

// repeatingReader reads as n copies of row, without holding them.
type repeatingReader struct {
	row     []byte
	n, next int
}

func (r *repeatingReader) Read(p []byte) (int, error) {
	if r.n == 0 {
		return 0, io.EOF
	}
	copied := copy(p, r.row[r.next:])
	r.next += copied
	if r.next == len(r.row) {
		r.n--
		r.next = 0
	}
	return copied, nil
}

func TestRowsStreamInConstantMemory(t *testing.T) {
	const n = 200_000
	stream := io.MultiReader(&repeatingReader{
		row: testkit.DataMessage(recordHex(oneHex, twoHex)),
		n:   n,
	}, bytes.NewReader(readyMessage))
	d := gel.NewDecoder(stream, descriptorFor("object{id: int64, size: int64}"))
	sum := 0
	checkAllocatesAtMost(t, 1<<20, func() {
		for v, err := range gel.Rows[Base](d) {
			if err != nil {
				t.Fatal(err)
			}
			sum += v.Size
		}
	})
	testkit.Equal(t, 2*n, sum)
}
