A = B + 1
B = A * 2
in A
