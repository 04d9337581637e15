same :: X -> X
same x = x + 1
twice f = f f
in (sme 1, [1, T])
