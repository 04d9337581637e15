-- Pairs as values: the Mandelbrot set in fixed point.
plus (a, b) (c, d) = (a + c, b + d)
square (a, b) = ((a * a - b * b + 67108864) / 4096 - 16384, (2 * a * b + 67108864) / 4096 - 16384)
size (a, b) = a * a + b * b
escape z c n = if n = 200 or size z > 67108864 then n else escape (plus (square z) c) c (n + 1)
row x y sum = if x > 4096 then sum else row (x + 12) y (sum + escape (0, 0) (x, y) 0)
rows y sum = if y > 4096 then sum else rows (y + 8) (row (0 - 8192) y sum)
in rows (0 - 4096) 0
