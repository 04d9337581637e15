var total = 0;
function add(n) { total = total + n; }
function add(m, m) { }
/*@ type loop loop + int */
