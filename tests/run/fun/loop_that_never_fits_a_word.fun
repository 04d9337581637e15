-- The loop is sure to leave words behind in its first pass, at the very start of `twice`.
loop n x = if n < 1 then x else loop (n - 1) (x + 9223372036854775800 % 7)
twice n = (loop 3 1, n)
in hd([twice]) 2
