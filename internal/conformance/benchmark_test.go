package conformance_test

// These benchmarks time each entry point on the 1,000 recorded users. The module in bench
// has the other recordings, the client, and the peers that we compare with.

import (
	"bytes"
	"database/sql"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

type recordedUser struct {
	ID          uuid.UUID
	Name, Email string
	Age         int32
	Score       float64
	Active      bool
	CreatedAt   time.Time
	Bio         sql.Null[string]
	LastSeen    sql.Null[time.Time]
}

const usersReply = "bench/users.bin"

// recordedUsers returns the rows of the recording, each as a T, and their descriptor.
func recordedUsers[T any](b *testing.B) (rows []T, d *gel.Descriptor) {
	b.Helper()
	decoder := gel.NewDecoder(bytes.NewReader(testkit.File(b, usersReply)))
	if err := decoder.DecodeAll(&rows); err != nil {
		b.Fatal(err)
	}
	return rows, decoder.Descriptor()
}

// timeEach times job on the items, which take turns. One call of job is one operation.
func timeEach[T any](b *testing.B, items []T, job func(*T) error) {
	b.Helper()
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if i == len(items) {
			i = 0
		}
		if err := job(&items[i]); err != nil {
			b.Fatal(err)
		}
	}
}

// timeAppending is timeEach for a job that appends to a buffer, which is used again.
func timeAppending[T any](b *testing.B, items []T, job func([]byte, *T) ([]byte, error)) {
	b.Helper()
	var buf []byte
	timeEach(b, items, func(item *T) (err error) {
		buf, err = job(buf[:0], item)
		return err
	})
}

func BenchmarkUnmarshal(b *testing.B) {
	rows, d := recordedUsers[gel.Raw](b)
	var u recordedUser
	timeEach(b, rows, func(row *gel.Raw) error { return gel.Unmarshal(row.Data, &u, d) })
}

func BenchmarkAppend(b *testing.B) {
	users, d := recordedUsers[recordedUser](b)
	timeAppending(b, users, func(dst []byte, u *recordedUser) ([]byte, error) { return gel.Append(dst, u, d) })
}

func BenchmarkAppendJSON(b *testing.B) {
	rows, d := recordedUsers[gel.Raw](b)
	timeAppending(b, rows, func(dst []byte, row *gel.Raw) ([]byte, error) { return gel.AppendJSON(dst, row.Data, d) })
}

// An operation here is the whole reply.
func BenchmarkDecodeAll(b *testing.B) {
	replies := [][]byte{testkit.File(b, usersReply)}
	timeEach(b, replies, func(reply *[]byte) error {
		var users []recordedUser
		return gel.NewDecoder(bytes.NewReader(*reply)).DecodeAll(&users)
	})
}

func BenchmarkJSBinary(b *testing.B) {
	users, _ := recordedUsers[recordedUser](b)
	schema := testkit.Must(jsbinary.SchemaOf[recordedUser]())(b)
	var rows [][]byte
	for i := range users {
		u := &users[i]
		// The format has no times before 1970.
		u.CreatedAt = time.UnixMilli(max(u.CreatedAt.UnixMilli(), 0))
		u.LastSeen.V = time.UnixMilli(max(u.LastSeen.V.UnixMilli(), 0))
		rows = append(rows, testkit.Must(jsbinary.Marshal(u, schema))(b))
	}
	b.Run("Unmarshal", func(b *testing.B) {
		var u recordedUser
		timeEach(b, rows, func(row *[]byte) error { return jsbinary.Unmarshal(*row, &u, schema) })
	})
	b.Run("Append", func(b *testing.B) {
		timeAppending(b, users, func(dst []byte, u *recordedUser) ([]byte, error) { return jsbinary.Append(dst, u, schema) })
	})
}

// An operation here is one document of all the users.
func BenchmarkTDX(b *testing.B) {
	users, _ := recordedUsers[recordedUser](b)
	documents := [][]byte{testkit.Must(tdx.Marshal(users))(b)}
	b.Run("Unmarshal", func(b *testing.B) {
		timeEach(b, documents, func(document *[]byte) error { return tdx.Unmarshal(*document, new([]recordedUser)) })
	})
	b.Run("Marshal", func(b *testing.B) {
		timeEach(b, [][]recordedUser{users}, func(users *[]recordedUser) error {
			_, err := tdx.Marshal(users)
			return err
		})
	})
}
