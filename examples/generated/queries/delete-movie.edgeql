# DeleteMovie deletes a movie. The access policy hides those of other users from it.
delete Movie filter .title = <str>$title
