package scalars_test

import (
	"fmt"
	"time"

	"github.com/gel/gel/scalars"
)

func Example() {
	premiere, _ := scalars.ParseLocalDate("1999-03-31")
	run, _ := scalars.ParseDateDuration("P5M")
	end, _ := scalars.LocalDateOf(run.AddTo(premiere.In(time.UTC)))
	fmt.Println(scalars.NewRange(premiere, end))
	// Output: [1999-03-31,1999-08-31)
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
