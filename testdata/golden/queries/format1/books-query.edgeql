select count(Book)
