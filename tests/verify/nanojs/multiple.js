function f(a, b) {
  requires(a != 0);
  assert((b * a) % a == 0);
  assert((a * b) / a == b);
  return 0;
}
