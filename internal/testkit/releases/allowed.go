package main

// The releases.
const (
	first  = "7384b93"
	second = "72a1b34"
)

// allowances lists every way in which the tree may fall short of a release. A case is named
// part/place/storage. Those that touch stored data are explained in docs/compatibility.md too.
var allowances = []allowance{
	{
		fault: cannotReadOwn, cases: `Texter/.*`,
		reason: "its methods come from an embedded interface, which only the user can set before reading",
	},
	{
		fault: cannotReadOwn, cases: `(Stamp|DeepStamp|FarMaybe)/list,type=json/.*`,
		reason: "inside a json value, encoding/json calls a method that is promoted from a nil pointer",
	},

	{
		release: first, fault: misreadsStored, cases: `Genre/list,type=str/.*`,
		reason: "it stored a list of enum values as the raw bytes of one string; a []byte reads that",
	},
	{
		release: first, fault: misreadsStored, cases: `Option(-null|-none)?/(root/(encoder|saved)|given=str/(marshal|js-binary))`,
		reason: "its own text cannot be told from a server's or a peer's literal text; a string reads it",
	},
	{
		release: first, fault: misreadsStored, cases: `Option-none/.*=bytes/(marshal|encoder|saved)`,
		reason: "it took the text null for base64, and could write no other value of the type as bytes",
	},
	{
		release: first, fault: refusesToWrite, cases: `Option-none/list,type=bytes/(marshal|encoder|saved)`,
		reason: "it took the text null for base64, and an array cannot hold an absent value",
	},
	{
		release: first, fault: refusesToWrite, cases: `(Epoch|User|Event|Labelled|Pin)/.*=json/.*`,
		reason: "it lost the value: it wrote {}, or only the embedded field",
	},
	{
		release: first, fault: refusesToWrite, cases: `Caption/(given|pointer,type)=\w+/(marshal|encoder|saved)`,
		reason: "it lost the value, taking it for absent because of a nil pointer that the text does not use",
	},
	{
		release: first, fault: refusesToWrite, cases: `apd.Decimal-NaN/given=decimal/marshal`,
		reason: "a server refuses such an argument",
	},
	{
		release: first, fault: refusesToWrite, cases: `Score-missing/root/saved`,
		reason: "the descriptor of a bare scalar is the same as a server's, for which Missing means absent",
	},
	{
		release: first, fault: losesValue, cases: `(Score-missing|embedsScore)/given=.*`,
		reason: "Missing sends an absent value to a server or a peer, and there is no SetMissing to read it by",
	},
	{
		release: first, fault: losesValue, cases: `(Instant|Stamp|DeepStamp|Option-time)/.*=local_(date|time)/.*`,
		reason: "they now convert as their time.Time does, of which such a scalar keeps one part",
	},
	{
		release: first, fault: losesValue, cases: `(Stamp-nil|Option-none|Open-none|Vote-none)/pointer(,type=\w+)?/.*`,
		reason: "a pointer to an absent value comes back nil",
	},
	{
		release: first, fault: losesValue, cases: `Column/.*=(bytes|int64|bigint|float32|float64)/.*`,
		reason: "it now goes through Scan, which is given the value in the driver's type for the scalar",
	},
	{
		release: first, fault: losesValue, cases: `Deadline/.*=str/.*`,
		reason: "its kind does not suit a str, so it now goes through Get and Set, and that Set changes the value",
	},
	{
		release: first, fault: losesValue, cases: `Queue/given=(int64|bigint)/.*`,
		reason: "a list does not suit a server's or a peer's scalar, so what its Get gives is sent",
	},

	{
		release: second, fault: misreadsStored, cases: `(Level|Vote)/type=int64/js-binary`,
		reason: "it made these optional, and the first release's layout is kept; a pointer to an integer reads them",
	},
	{
		release: second, fault: misreadsStored, cases: `Queue-one/((pointer|list),)?type=(int64|bigint)/(marshal|js-binary)`,
		reason: "it stored only what Get gave, and the first release's list is kept; a pointer to an integer reads it",
	},
	{
		release: second, fault: misreadsStored, cases: `Option-null/(pointer|list),type=str/saved`,
		reason: "its literal text cannot be told from the first release's own text, which is kept; a string reads it",
	},
	{
		release: second, fault: refusesToWrite, cases: `(Option-int|Column|Millis|Alarm)/.*=(relative_duration|duration|local_time)/.*`,
		reason: "it guessed the units of a method's text, such as seconds for a bare number",
	},
	{
		release: second, fault: refusesToWrite, cases: `Password-empty/.*=(decimal|bigint|uuid)/.*`,
		reason: "a string is no optional for these, so the empty one is not absent; omitzero makes it so",
	},
}
