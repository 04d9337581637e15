function main(n) {
  assume(n > 0);
  return n;
}
