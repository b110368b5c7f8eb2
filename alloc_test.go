package gel_test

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

type fixed struct {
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
	row := fixed{ID: someID, Count: 7, Score: sql.Null[float32]{Valid: true}, Amount: *dec("-1844674407370955161.5"), Big: 1 << 62}
	d := testkit.Must(gel.DescriptorOf[fixed]())(t)
	codec := testkit.Must(gel.Compile[fixed](d))(t)
	data, buf := testkit.Must(gel.Marshal(row))(t), make([]byte, 0, 4096)
	type text struct {
		Title  string
		Year   *int
		Tags   []string
		Actors []actor
		Amount string `gel:",type=decimal"`
		ID     string `gel:",type=uuid"`
	}
	var boxed any = text{"Øster", ptr(1999), []string{"a"}, movies()[0].Actors, "19.90", someID.String()}
	recorded := testkit.ResultNamed(t, "movies")
	server := recorded.Parse(t)
	for name, f := range map[string]func() error{
		"Unmarshal":               func() error { return gel.Unmarshal(data, &row, d, gel.Strict()) },
		"Unmarshal by position":   func() error { return gel.Unmarshal(data, &row) },
		"Codec.Unmarshal":         func() error { return codec.Unmarshal(data, &row) },
		"Append":                  func() error { _, err := gel.Append(buf, &row, d); return err },
		"Append of a boxed value": func() error { _, err := gel.Append(buf, boxed); return err },
		"Codec.Append":            func() error { _, err := codec.Append(buf, &row); return err },
		"AppendJSON":              func() error { _, err := gel.AppendJSON(buf, recorded.Rows[1], server); return err },
	} {
		if n := testing.AllocsPerRun(100, func() { is(t, f(), nil) }); n != 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
	}
}

// repeated reads as n copies of row, without holding them.
type repeated struct {
	row     []byte
	n, next int
}

func (r *repeated) Read(p []byte) (int, error) {
	if r.n == 0 {
		return 0, io.EOF
	}
	got := copy(p, r.row[r.next:])
	if r.next += got; r.next == len(r.row) {
		r.n, r.next = r.n-1, 0
	}
	return got, nil
}

func TestRowsStreamInConstantMemory(t *testing.T) {
	const n = 200_000
	d := gel.NewDecoder(io.MultiReader(&repeated{row: testkit.Row(record(one, two)), n: n}, bytes.NewReader(ready)), typ("{id:int64,size:int64}"))
	sum := 0
	allocated := testkit.Allocated(func() {
		for v, err := range gel.Rows[Base](d) {
			is(t, err, nil)
			sum += v.Size
		}
	})
	if sum != 2*n || allocated > 1<<20 {
		t.Errorf("the sum is %d, and %d bytes were allocated", sum, allocated)
	}
}
