group Book { title } by .year
