/*@ measure floor :: (int) => int */
/*@ main :: ({n: int | floor(n) >= 0 && n > floor(n)}) => int */
function main(n) { return 10 / n; }
