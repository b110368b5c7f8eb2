# AddActor adds a new person to the cast of a movie.
update Movie
filter .id = <uuid>$movie_id
set {
    actors += (insert Person { name := <str>$name, @character := <str>$character }),
}
