/*@ sensor :: () => {v: int | v > 0} */
function main() {
  return 1 / sensor();
}
