function main(n) { requires(10 / n > 0 || n == 0); return 10 / n; }
