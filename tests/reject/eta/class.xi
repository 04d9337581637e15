class Point {
    x, y: int
    init(): Point { this.x = 1 return this }
}

main(args: int[][]) { p: Point = new Point.init() }
