local n, d = 250, {}
for from = 1, n do
  d[from] = {}
  for to = 1, n do
    local cell = (from - 1) * n + to - 1
    d[from][to] = cell * cell % 1009 + 1
  end
end
for via = 1, n do
  for from = 1, n do
    for to = 1, n do
      local detour = d[from][via] + d[via][to]
      if detour < d[from][to] then d[from][to] = detour end
    end
  end
end
print(d[2][n] * 1000 + d[n][3])
