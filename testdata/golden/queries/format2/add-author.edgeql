insert Author { name := <str>$name, born := <optional int32>$born }
