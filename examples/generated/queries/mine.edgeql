# Mine lists the movies that the viewer has added.
# gelwire:row Movie
select Movie {
    title,
    genre,
    release_year,
    added_by,
    actors: { name, @character } order by .name,
}
filter .added_by = global viewer
order by .title
