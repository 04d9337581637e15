f x = (x + 
g x = if x then 1
else 2
in fn x y. x
