-- Titles lists the titles.
select title, year from "Book"
