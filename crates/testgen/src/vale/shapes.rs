//! How a generated helper of the operands `dst` and `src` may end, and what it then claims.

/// In the texts, `$1` and `$2` stand for two random words.
pub struct Shape {
    pub ending: &'static str,
    /// What the ending would ensure if `dst` were a register of its own, or else a guess.
    pub claim: &'static str,
    pub written: &'static [&'static str],
    pub preserved: Option<&'static str>,
    /// The constructors whose operands do not behave like a register here.
    pub pitfalls: &'static [&'static str],
}

const PLAIN: Shape = Shape { ending: "", claim: "true", written: &[], preserved: None, pitfalls: &["Port"] };

pub const SHAPES: [Shape; 15] = [
    PLAIN,
    Shape { claim: "dst == $1", ..PLAIN },
    Shape { ending: "Put(dst, $1);", claim: "dst == $1", pitfalls: &["flagged", "Near", "Step"], ..PLAIN },
    Shape {
        ending: "Put(dst, $2); Put(dst, $1);",
        claim: "dst == $1",
        pitfalls: &["Port", "flagged"],
        ..PLAIN
    },
    Shape { ending: "Put(dst, $1); Put(dst, 0);", claim: "dst == 0", pitfalls: &["flagged"], ..PLAIN },
    Shape {
        ending: "Put(dst, $1); Put(r1, dst);",
        claim: "r1 == $1",
        written: &["r1"],
        pitfalls: &["Port", "Lamp"],
        ..PLAIN
    },
    Shape {
        ending: "if (dst > $1) { Put(dst, $1); }",
        claim: "dst <= $1",
        pitfalls: &["Port", "Mem"],
        ..PLAIN
    },
    Shape { ending: "Put(dst, $1); Put(r0, $2);", written: &["r0"], pitfalls: &["Mem"], ..PLAIN },
    Shape {
        ending: "Put(r0, $1); Put(dst, $2);",
        claim: "dst == $2",
        written: &["r0"],
        pitfalls: &["Mem", "Near"],
        ..PLAIN
    },
    Shape {
        ending: "Exchange(r0, dst); Put(r1, dst);",
        claim: "r1 == old(r0)",
        written: &["r0", "r1"],
        pitfalls: &["Mem"],
        ..PLAIN
    },
    Shape {
        ending: "PutBit(r1, src);",
        claim: "r1 <= 1",
        written: &["r1"],
        pitfalls: &["Mem", "Count"],
        ..PLAIN
    },
    Shape {
        ending: "Put(r0, 7); if (src > $1) { Put(r1, 0); }",
        written: &["r0", "r1"],
        pitfalls: &["Near"],
        ..PLAIN
    },
    Shape { ending: "if (dst > $1) { Put(r1, 0); }", written: &["r1"], pitfalls: &["Near", "Step"], ..PLAIN },
    Shape {
        ending: "Put(r1, r0); Put(r0, $1); Put(dst, $2); Put(r0, r1);",
        written: &["r1"],
        preserved: Some("r0"),
        pitfalls: &["Mem"],
        ..PLAIN
    },
    Shape {
        ending: "Put(dst, 1); Put(dst, 2); Put(dst, 3);",
        claim: "lit == old(lit) && sent == old(sent)",
        pitfalls: &["Lamp", "Echo"],
        ..PLAIN
    },
];
