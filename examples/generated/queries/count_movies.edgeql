select count(Movie)
