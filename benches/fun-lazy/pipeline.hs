import Prelude hiding (filter, map, round)

range :: Integer -> Integer -> [Integer]
range a b = if a > b then [] else a : range (a + 1) b

map :: (a -> b) -> [a] -> [b]
map _ [] = []
map f (h : t) = f h : map f t

filter :: (a -> Bool) -> [a] -> [a]
filter _ [] = []
filter p (h : t) = if p h then h : filter p t else filter p t

fold :: (a -> b -> a) -> a -> [b] -> a
fold _ a [] = a
fold f a (h : t) = fold f (f a h) t

round :: Integer -> Integer
round k = fold (+) 0 (map ((k +) . (\x -> x * x)) (filter (\x -> x `mod` 3 /= 0) (map (k +) (range 1 1000))))

rounds :: Integer -> Integer -> Integer
rounds k total = if k == 0 then total else rounds (k - 1) (total + round k)

main :: IO ()
main = print (rounds 10000 0)
