-- Fibonacci numbers and Takeuchi's function.
fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
tak x y z = if y < x then tak (tak (x - 1) y z) (tak (y - 1) z x) (tak (z - 1) x y) else z
in fib 39 + tak 30 20 11
