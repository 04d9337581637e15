safe :: Integer -> Integer -> [Integer] -> Bool
safe _ _ [] = True
safe q d (h : t) = h /= q && h /= q + d && h /= q - d && safe q (d + 1) t

extend :: Integer -> Integer -> [[Integer]] -> [[Integer]]
extend _ _ [] = []
extend n q boards@(board : rest)
  | q > n = extend n 1 rest
  | safe q 1 board = (q : board) : extend n (q + 1) boards
  | otherwise = extend n (q + 1) boards

solutions :: Integer -> Integer -> [[Integer]]
solutions n row = if row == 0 then [[]] else extend n 1 (solutions n (row - 1))

count :: Integer -> [a] -> Integer
count k [] = k
count k (_ : t) = count (k + 1) t

main :: IO ()
main = print (count 0 (solutions 11 11))
