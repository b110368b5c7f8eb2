insert Movie {
    title := <str>$title,
    genre := <Genre>$genre,
    release_year := <optional int32>$release_year,
}
