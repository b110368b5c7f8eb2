# Books lists every book.
select Book { ** }
