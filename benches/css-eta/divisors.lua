local total = 0

local function gcd(a, b)
  while b ~= 0 do a, b = b, a % b end
  return a
end

for x = 1, 1400 do
  for y = 1, 1400 do total = total + gcd(x, y) end
end
print(total)
