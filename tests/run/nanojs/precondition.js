/*@ main :: ({n: int | n > 0}) => int */
function main(n) { return 10 / n; }
