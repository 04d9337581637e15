local best, n, x, steps = 0, 1, 0, 0
while n < 100000 do
  x, steps = n, 0
  while x ~= 1 do
    if x % 2 == 0 then x = x // 2 else x = 3 * x + 1 end
    steps = steps + 1
  end
  if steps > best then best = steps end
  n = n + 1
end
print(("best = %d\nn = %d\nsteps = %d\nx = %d"):format(best, n, steps, x))
