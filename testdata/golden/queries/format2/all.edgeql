# gelwire:row Book
select Book { title, year }
