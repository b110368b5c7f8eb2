# AddMovie adds a movie that belongs to the viewer.
insert Movie {
    title := <str>$title,
    genre := <Genre>$genre,
    release_year := <optional int32>$release_year,
    added_by := global viewer,
}
