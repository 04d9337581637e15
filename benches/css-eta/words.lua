local byte, sevens = string.byte, 0
local seven = byte("7")
for n = 0, 299999 do
  local text = "<" .. n .. ", " .. n * n .. ">"
  for at = 1, #text do
    if byte(text, at) == seven then sevens = sevens + 1 end
  end
end
print(sevens)
