package main

func Example() {
	main()
	// Output:
	// Salt Meridian (1999), SciFi, 2h16m0s, budget 63000000.50
	//   tags: sea, maps
	//   director: Ada Quill, born 1948-02-29
	//   actor: Bo Reyes as The Pilot
	//   actor: 千代 Øster
	// Untitled (no year)
	//
	// parameters: object{title: std::str, release_year: std::int32, id: std::uuid}
	// arguments: 00000003000000000000000d53616c74204d6572696469616e0000000000000004000007cf0000000000000010b9545c351fe7485fa6eaf8ead251abd3
	// the same as the official client's: true
}
