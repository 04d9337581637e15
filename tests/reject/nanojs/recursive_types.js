/*@ open :: (n: int, μX.{key: {v > n}, rest: X + null}) => void */
function open(n, l) {}

/*@ empty :: (μX.X + null) => void */
function empty(x) {}
