let plus (a, b) (c, d) = (a + c, b + d)
let square (a, b) = ((a * a - b * b + 67108864) / 4096 - 16384, (2 * a * b + 67108864) / 4096 - 16384)
let size (a, b) = a * a + b * b
let rec escape z c n = if n = 200 || size z > 67108864 then n else escape (plus (square z) c) c (n + 1)
let rec row x y sum = if x > 4096 then sum else row (x + 12) y (sum + escape (0, 0) (x, y) 0)
let rec rows y sum = if y > 4096 then sum else rows (y + 8) (row (-8192) y sum)
let () = Printf.printf "%d\n" (rows (-4096) 0)
