/*@ type positive {v: int | v > 0} */
/*@ main :: (positive + {v: int | v < -5} + bool) => int */
function main(n) { if (typeof n == "number") return 10 / n; return 0; }
