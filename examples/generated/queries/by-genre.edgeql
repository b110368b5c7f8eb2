# ByGenre lists the movies of a genre, the newest first.
select Movie {
    title,
    release_year,
    actors: { name, @character } order by .name,
}
filter .genre = <Genre>$genre
order by .release_year desc
