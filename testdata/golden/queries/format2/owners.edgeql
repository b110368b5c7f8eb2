select Owner { price, genre, pair := (.name, 1), pet[is Cat]: { name }, friends: { name, @name, @since } }
filter .price > <Money>$0
