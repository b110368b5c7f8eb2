# ByGenre lists the movies of a genre, the newest first.
# gelwire:row Movie
select Movie {
    title,
    genre,
    release_year,
    added_by,
    actors: { name, @character } order by .name,
}
filter .genre = <Genre>$genre
order by .release_year desc
