select Book { title } filter .title = <str>$title
