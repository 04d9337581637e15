import Prelude hiding (filter, map, take)

from :: Integer -> [Integer]
from n = n : from (n + 1)

take :: Integer -> [a] -> [a]
take 0 _ = []
take _ [] = []
take n (h : t) = h : take (n - 1) t

map :: (a -> b) -> [a] -> [b]
map _ [] = []
map f (h : t) = f h : map f t

filter :: (a -> Bool) -> [a] -> [a]
filter _ [] = []
filter p (h : t) = if p h then h : filter p t else filter p t

fold :: (a -> b -> a) -> a -> [b] -> a
fold f = go
  where
    go a [] = a
    go a (h : t) = go (f a h) t

numbers :: Integer -> Integer -> [Integer]
numbers n start = take n (filter (\x -> x `mod` 3 /= 0) (map (\x -> x * x `mod` 1000003) (from start)))
{-# NOINLINE numbers #-}

main :: IO ()
main = print (fold (\a x -> (a * 31 + x) `mod` 1000000007) 0 (numbers 4000000 1) + fold max 0 (numbers 3000000 1))
