function cubes(x, y, z) {
  requires(x > 0 && y > 0 && z > 0);
  assert(x * x * x + y * y * y != z * z * z);
}
