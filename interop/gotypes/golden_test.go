// Package gotypes_test checks the types of other packages in all three formats.
package gotypes_test

import (
	"math/big"
	"testing"
	"time"

	"github.com/geldata/gel-go/geltypes"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/samber/mo"
	"github.com/shopspring/decimal"

	"github.com/gel/gel/internal/testkit"
)

var someTime = time.Date(2019, 5, 6, 12, 0, 0, 0, time.UTC)

func TestStoredFormsAreKept(t *testing.T) {
	type options struct {
		Some, Quoted, None mo.Option[string]
		Number             mo.Option[int]
		Time               mo.Option[time.Time]
		List               []mo.Option[string]
		Pointer            *mo.Option[string]
	}
	type postgres struct {
		Numeric     pgtype.Numeric
		Timestamptz pgtype.Timestamptz
		Timestamp   pgtype.Timestamp
		Date        pgtype.Date
		Time        pgtype.Time
		Interval    pgtype.Interval
		Text        pgtype.Text
	}
	type decimals struct {
		Price decimal.Decimal
		Null  decimal.NullDecimal
	}
	type driver struct {
		Name, Unset geltypes.OptionalStr
		Count       geltypes.OptionalInt64
	}
	ann := mo.Some("ann")
	for name, v := range map[string]any{
		"mo": options{
			Some: ann, Quoted: mo.Some(`"null"`), Number: mo.Some(7), Time: mo.Some(someTime),
			List: []mo.Option[string]{ann, mo.None[string]()}, Pointer: &ann,
		},
		"pgx": postgres{
			Numeric:     pgtype.Numeric{Int: big.NewInt(1995), Exp: -2, Valid: true},
			Timestamptz: pgtype.Timestamptz{Time: someTime, Valid: true},
			Timestamp:   pgtype.Timestamp{Time: someTime, Valid: true},
			Date:        pgtype.Date{Time: someTime, InfinityModifier: pgtype.Infinity, Valid: true},
			Time:        pgtype.Time{Microseconds: 5, Valid: true},
			Interval:    pgtype.Interval{Months: 1, Days: 2, Microseconds: 3, Valid: true},
		},
		"shopspring": decimals{Price: decimal.RequireFromString("19.95")},
		"gel-go":     driver{Name: geltypes.NewOptionalStr("ann"), Count: geltypes.NewOptionalInt64(7)},
	} {
		testkit.KeepsForm(t, name, v)
	}
}
