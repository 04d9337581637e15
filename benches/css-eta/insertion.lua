local a, n = {}, 7000
for filled = 0, n - 1 do
  local item, hole = filled * filled * 7919 % 100003, filled + 1
  while hole > 1 and a[hole - 1] > item do
    a[hole] = a[hole - 1]
    hole = hole - 1
  end
  a[hole] = item
end
print(a[n // 2 + 1])
