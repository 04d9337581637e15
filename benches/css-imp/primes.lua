local count, n, d, prime = 0, 2, 0, true
while n < 400000 do
  d, prime = 2, true
  while prime and d * d <= n do
    prime = n % d ~= 0
    d = d + 1
  end
  if prime then count = count + 1 end
  n = n + 1
end
print(("count = %d\nd = %d\nn = %d\nprime = %s"):format(count, d, n, prime and "T" or "F"))
