# gelwire:row Book
select Book { year, title } limit 1
