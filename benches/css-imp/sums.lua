local sum, n = 0, 5000
for i = 0, n - 1 do
  for j = 0, n - 1 do
    sum = sum + i * j - (i + j)
  end
  sum = sum % 1000000007
end
print(("i = %d\nj = %d\nsum = %d"):format(n, n, sum))
