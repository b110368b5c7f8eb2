package scalars_test

import (
	"encoding/json"
	"fmt"
	"log"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/scalars"
)

func Example() {
	premiere, err := scalars.ParseLocalDate("1999-03-31")
	if err != nil {
		log.Fatal(err)
	}
	run := scalars.DateDuration{Months: 5}
	end, err := scalars.LocalDateOf(run.AddTo(premiere.In(time.UTC)))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(scalars.NewRange(premiere, end))
	// Output: [1999-03-31,1999-08-31)
}

// Unlike time.Date, it refuses a day that does not exist.
func ExampleNewLocalDate() {
	leapDay, err := scalars.NewLocalDate(2024, time.February, 29)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(leapDay, leapDay.In(time.UTC).Weekday())

	_, err = scalars.NewLocalDate(2023, time.February, 29)
	fmt.Println(err)
	// Output:
	// 2024-02-29 Thursday
	// there is no date 2023-02-29
}

// One instant falls on different days in different zones.
func ExampleLocalDateOf() {
	instant := time.Date(2024, time.December, 31, 20, 0, 0, 0, time.UTC)
	tokyo := time.FixedZone("JST", 9*60*60)
	for _, zone := range []*time.Location{time.UTC, tokyo} {
		day, err := scalars.LocalDateOf(instant.In(zone))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(day, zone)
	}
	// Output:
	// 2024-12-31 UTC
	// 2025-01-01 JST
}

func ExampleParseLocalTime() {
	opens, err := scalars.ParseLocalTime("9:30")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(opens, opens.SinceMidnight())
	// Output: 09:30:00 9h30m0s
}

// A local date and time becomes an instant once it is given a zone.
func ExampleParseLocalDateTime() {
	departure, err := scalars.ParseLocalDateTime("2024-02-29 09:30")
	if err != nil {
		log.Fatal(err)
	}
	date, clock := departure.Split()
	fmt.Println(date, "at", clock)

	tokyo := time.FixedZone("JST", 9*60*60)
	fmt.Println(departure.In(tokyo).UTC())
	// Output:
	// 2024-02-29 at 09:30:00
	// 2024-02-29 00:30:00 +0000 UTC
}

func ExampleParseDuration() {
	for _, text := range []string{"2 hours 16 minutes", "1h30m", "12:34:56.789", "1 hour 1 hour"} {
		d, err := scalars.ParseDuration(text)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(d)
	}
	// Output:
	// PT2H16M
	// PT1H30M
	// PT12H34M56.789S
	// "1 hour 1 hour" is not a valid duration: it gives the hours twice
}

// A Duration counts microseconds and a time.Duration nanoseconds, so a Go conversion
// between the two would be wrong. Use DurationOf and AsNanoseconds.
func ExampleDurationOf() {
	d := scalars.DurationOf(90 * time.Minute)
	back, err := d.AsNanoseconds()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d, back)
	// Output: PT1H30M 1h30m0s
}

// Hours never add up to days, nor days to months.
func ExampleParseRelativeDuration() {
	d, err := scalars.ParseRelativeDuration("1 year 45 days 36 hours")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d)
	fmt.Println(d.Months, d.Days, time.Duration(d.Microseconds)*time.Microsecond)
	// Output:
	// P1Y45DT36H
	// 12 45 36h0m0s
}

// As on the server, adding a month stops at the end of a shorter one. Time.AddDate runs over.
func ExampleRelativeDuration_AddTo() {
	start := time.Date(2024, time.January, 31, 0, 0, 0, 0, time.UTC)
	month := scalars.RelativeDuration{Months: 1}
	fmt.Println(month.AddTo(start).Format(time.DateOnly))
	fmt.Println(start.AddDate(0, 1, 0).Format(time.DateOnly))
	// Output:
	// 2024-02-29
	// 2024-03-02
}

func ExampleParseDateDuration() {
	term, err := scalars.ParseDateDuration("2 years 3 weeks")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(term, term.Months, term.Days)
	// Output: P2Y21D 24 21
}

func ExampleRange() {
	nineties := scalars.NewRange(1990, 2000)
	upToTen := scalars.Range[int]{Upper: 10, HasUpper: true, IncUpper: true}
	nothing := scalars.Range[int]{Empty: true}
	var everything scalars.Range[int]
	fmt.Println(nineties, upToTen, nothing, everything)
	// Output: [1990,2000) (,10] empty (,)
}

func ExampleParseRange() {
	season, err := scalars.ParseRange[scalars.LocalDate]("[2024-06-01,)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("from:", season.Lower)
	fmt.Println("included:", season.IncLower)
	fmt.Println("has an end:", season.HasUpper)
	// Output:
	// from: 2024-06-01
	// included: true
	// has an end: false
}

// Indexes count from 1 in the text, and from 0 in the struct and in JSON.
func ExampleParseSparseVector() {
	v, err := scalars.ParseSparseVector("{4:1.5,7:-2}/10")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(v.Dim, v.Indexes, v.Values)

	text, err := json.Marshal(v)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", text)
	// Output:
	// 10 [3 6] [1.5 -2]
	// {"3":1.5,"6":-2,"dim":10}
}

// A Decimal keeps its scale. Package apd does the arithmetic.
func ExampleParseDecimal() {
	price, err := scalars.ParseDecimal("19.90")
	if err != nil {
		log.Fatal(err)
	}
	var total scalars.Decimal
	if _, err := apd.BaseContext.Mul(&total.Decimal, &price.Decimal, apd.New(3, 0)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(price, total)
	// Output: 19.90 59.70
}

// A Memory is a number of bytes, and prints in the largest unit that divides it.
func ExampleParseMemory() {
	size, err := scalars.ParseMemory("2048MiB")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(size, int64(size))
	fmt.Println(size / 4)
	// Output:
	// 2GiB 2147483648
	// 512MiB
}
