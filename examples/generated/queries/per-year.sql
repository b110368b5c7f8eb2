-- PerYear counts the movies of each year.
select release_year, count(*) as movies
from "Movie"
group by release_year
order by release_year
