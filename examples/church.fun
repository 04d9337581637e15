-- A number is a function that repeats another. Look at the types that are inferred.
zero f x = x
next n f x = f (n f x)
add m n f x = m f (n f x)
times m n f = m (n f)
value n = n (fn k. k + 1) 0
two f = next (next zero) f
three f = next two f
in (value (add two three), value (times two three))
