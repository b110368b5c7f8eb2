# ByTitle finds one movie.
# gelwire:row Movie
select Movie {
    title,
    genre,
    release_year,
    added_by,
    actors: { name, @character } order by .name,
}
filter .title = <str>$title
