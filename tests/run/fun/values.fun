even n = n = 0 or odd (n - 1)
odd n = n != 0 and even (n - 1)
swap (a, b) = (b, a)
in (swap (even 10, [[1], [], [-2, 3]]), (swap, (-7 / 2, tl(nil))))
