//! Small algorithms with the annotations that prove them, and statements that may spoil those.
//!
//! Every function has the parameters `a`, `b`, `x` and `y`, the locals `i`, `j`, `m` and `c`, and two results. Each
//! statement and annotation has a line of its own. `@1` and `@2` are integers in the heap: globals or records' fields.

use crate::proofs::grammar::Rule;

/// Annotations for the header, then `---`, then the body. `@self` is the function, and `@other` an earlier one.
pub const ALGORITHMS: &[&str] = &[
    "requires forall k in 1..length(a): a[k - 1] <order=o> a[k]
     ensures forall k in 0..length(a): forall l in k + 1..length(a): a[k] <order=o> a[l]
     ensures forall k in 0..length(a): a[0] <order> a[k]
     ---
     <spoil>
     return 0, c",
    "ensures result1 >= 0 ==> a[result1] == x & forall k in 0..result1: a[k] != x
     ensures result1 < 0 ==> !exists k in 0..length(a): a[k] == x
     ---
     invariant forall k in 0..i: a[k] != x
     decreases length(a) - i
     while i < length(a) {
     if a[i] == x {
     return i, c
     }
     <spoil>
     i = i + 1
     }
     return -1, c",
    "requires length(a) > 0
     ensures forall k in 0..length(a): a[k] <= result1
     ensures exists k in 0..length(a): <now> == result1
     ---
     m = a[0]
     invariant forall k in 0..i: a[k] <= m
     invariant exists k in 0..length(a): a[k] == m
     while i < length(a) {
     if a[i] > m {
     m = a[i]
     }
     <spoil>
     i = i + 1
     }
     <spoil>
     return m, c",
    "ensures forall k in 0..length(a): a[k] == old(a[length(a) - 1 - k])
     ensures <frame>
     ---
     j = length(a) - 1
     invariant i + j == length(a) - 1
     invariant forall k in 0..i: a[k] == old(a[length(a) - 1 - k]) & a[length(a) - 1 - k] == old(a[k])
     invariant forall k in i..j + 1: a[k] == old(a[k])
     decreases j - i
     while i < j {
     a[i], a[j] = a[j], a[i]
     <spoil>
     i, j = i + 1, j - 1
     }
     return 0, a",
    "requires length(a) <= length(b)
     requires <apart>
     ensures forall k in 0..length(a): b[k] == <now> + x
     ensures <frame>
     ---
     invariant forall k in 0..i: b[k] == a[k] + x
     decreases length(a) - i
     while i < length(a) {
     b[i] = a[i] + x
     <spoil>
     i = i + 1
     }
     return i, b",
    "ensures length(result2) == length(a) & forall k in 0..length(a): result2[k] == <now>
     ensures <frame>
     ---
     c = <blank>
     invariant forall k in 0..i: c[k] == a[k]
     while i < length(a) & i < length(c) {
     c[i] = a[i]
     <spoil>
     i = i + 1
     }
     <spoil>
     return 0, c",
    "ensures forall k in 0..length(result2): result2[k] > x
     ensures result2[_] > x
     ---
     c = {}
     invariant forall k in 0..length(c): c[k] > x
     while i < length(a) {
     if a[i] > x {
     c = <joined>
     }
     <spoil>
     i = i + 1
     }
     return 0, c",
    "requires forall k in 0..length(a): forall l in k..length(a): a[k] <= a[l]
     ensures result1 < 0 ==> forall k in 0..length(a): a[k] != x
     ---
     j = length(a)
     invariant forall k in 0..length(a): k < i | k >= j ==> a[k] != x
     decreases j - i
     while i < j {
     m = (i + j) / 2
     if a[m] == x {
     return m, c
     }
     if a[m] < x {
     i = m + 1
     } else {
     j = m
     }
     <spoil>
     }
     return -1, c",
    "requires length(a) > 0
     requires forall k in 0..length(a) - 1: forall l in k..length(a) - 1: a[k] <= a[l]
     ensures forall k in 1..length(a): a[k - 1] <= a[k]
     ---
     j = length(a) - 1
     invariant forall k in 0..length(a): forall l in k..length(a): l != j ==> a[k] <= a[l]
     decreases j
     while j > 0 & a[j - 1] > a[j] {
     a[j - 1], a[j] = a[j], a[j - 1]
     <spoil>
     j = j - 1
     }
     return j, a",
    "requires 0 <= y & y <= length(a)
     ensures forall k in 0..y: a[k] == x
     ensures forall k in y..length(a): a[k] == old(a[k])
     ensures <frame>
     decreases y
     ---
     if y > 0 {
     a[y - 1] = x
     <spoil>
     m, c = @self(a, b, x, y - 1)
     }
     <spoil>
     return 0, c",
    "requires 0 <= x & 0 <= y
     ensures @1 >= old(@1)
     decreases x, y
     ---
     @1 = @1 + 1
     if y > 0 {
     m, c = @self(b, a, x, y - 1)
     } else {
     if x > 0 {
     <spoil>
     m, c = @self(a, b, x - 1, 1)
     }
     }
     return 0, c",
    "ensures @1 == old(@1) + length(a) & @2 == old(@2)
     ---
     invariant @1 == old(@1) + i & @2 == old(@2)
     decreases length(a) - i, j
     while i < length(a) {
     @1 = @1 + 1
     <spoil>
     i = i + 1
     }
     return 0, c",
    "requires 0 <= x & x < 9
     ensures 2 * result1 == x * (x + 1)
     ---
     invariant 2 * m == i * (i + 1) & i <= x
     decreases x - i
     while i < x {
     i = i + 1
     m = m + i
     <spoil>
     }
     assert forall k in 1..m: m % k == 0 ==> m / k * k == m
     return m, c",
    "requires <claim>
     ensures <claim>
     ---
     <change>
     assert <claim>
     <change>
     return <int>, <array>",
    "requires <claim=same>
     ensures <claim=same>
     ---
     <change>
     assert <claim=same>
     invariant <claim=same>
     decreases 2 - i
     while i < 2 {
     <change>
     i = i + 1
     }
     return <int>, <array>",
    "ensures <frame>
     ---
     m, c = @other(<array>, <array>, <int>, <int>)
     assert <claim>
     assert <frame>
     <change>
     return m, c",
    "---
     c = {1, 2, 3}
     j, _ = @other(<made>, <array>, 2, 1)
     assert forall k in 0..3: c[k] == k + 1
     m, c = @other(c, b, 1, 0)
     <change>
     assert forall k in 0..length(c): c[k] >= m
     return m, c",
];

pub const RULES: &[Rule] = &[
    Rule::of("now", &["a[k]", "old(a[k])"]),
    Rule::of("apart", &["a != b", "a != b", "true", "length(a) < length(b)"]),
    Rule::of("blank", &["a + {}", "a + {}", "b + a", "b", "a"]),
    Rule::of("joined", &["c + {a[i]}", "{a[i]} + c", "c + {a[i], x + 1}", "c + b"]),
    Rule::of("made", &["c", "c + {}", "a", "{1}"]),
    Rule::of("ab", &["a", "b"]),
    Rule::of("array", &["a", "b", "c", "shared", "{1, 2}", "a + {0}"]),
    Rule::of("int", &["0", "1", "2", "x", "y", "m"]),
    Rule::of("given", &["0", "1", "2", "x", "y", "@1"]),
    Rule::of("order", &["<", "<=", "<=", ">=", ">=", ">", "==", "!="]),
    Rule::of("some", &["forall", "forall", "exists"]),
    Rule::of(
        "frame",
        &[
            "true",
            "forall k in 0..length(b): b[k] == old(b[k])",
            "forall k in 0..length(a): a[k] == old(a[k])",
            "a != b ==> forall k in 0..length(b): b[k] == old(b[k])",
            "forall k in 0..length(shared): shared[k] == old(shared[k])",
            "@2 == old(@2)",
            "old(forall k in 0..length(a): a[k] >= 0) ==> forall k in 0..length(a): a[k] >= 0",
        ],
    ),
    // Rules nest less often the deeper they are, and a large claim takes long to refute.
    Rule::of("claim", &["<formula>"]),
    Rule {
        name: "formula",
        simple: &[
            "<some> k in 0..length(<ab=it>): <ab=it>[k] <order> <given>",
            "<some> k in <given>..<given>: <ab>[k] <order> <given>",
            "<some> k in 1..length(<ab=it>): <ab=it>[k - 1] <order> <ab=it>[k]",
            "<some> k in 0..length(a): <some> l in 0..length(b): a[k] <order> b[l]",
            "<some> k in 0..length(shared): shared[k] <order> k",
            "<some> k in 0..3: <given> / (k - 1) <order> 2",
            "length(<ab=it>) > 0 ==> <ab=it>[0] <order> <given>",
            "@1 <order> @2",
        ],
        nested: &[
            "!(<formula>)",
            "(<formula>) ==> <formula>",
            "(<formula>) | <formula>",
            "(<formula>) == (<formula>)",
        ],
        risky: &[],
    },
    Rule::of("spoil", &["", "", "", "<change>"]),
    Rule::of(
        "change",
        &[
            "if length(<ab=it>) > 0 {\n <ab=it>[0] = <int>\n }",
            "if length(<ab=it>) > 1 {\n <ab=it>[0], <ab=it>[1] = <ab=it>[1], <ab=it>[0]\n }",
            "if length(c) > 0 {\n c[length(c) - 1] = <int>\n }",
            "if length(shared) > 0 {\n shared[0] = <int>\n }",
            "c = <array>",
            "<ab> = <array>",
            "shared = <array>",
            "x = <int>",
            "@1 = @1 - 1",
            "@2 = <int>",
            "_ = fill(<array>, <int>)",
            "_ = fillShared(<int>)",
            "_ = fillCopy(<array>, <int>)",
            "_ = fillEither(<array>, <array>, <int>)",
            "_ = fillRow({<array>}, <int>)",
        ],
    ),
];

/// They are too large to be proved at each call, so only their summaries tell what they leave alone.
pub const HELPERS: &[(&str, &str)] = &[
    ("fill", "(t: int[], v: int): int { n: int = 0 while n < length(t) { t[n] = v n = n + 1 } return 0 }"),
    ("fillShared", "(v: int): int { while length(shared) > 0 & shared[0] != v { shared[0] = v } return 0 }"),
    ("fillCopy", "(t: int[], v: int): int { u: int[] = t + {0} while u[0] != v { u[0] = v } return 0 }"),
    (
        "fillEither",
        "(t: int[], u: int[], v: int): int { while length(t) > 0 & t[0] != v { t[0] = v t = u } return 0 }",
    ),
    (
        "fillRow",
        "(t: int[][], v: int): int { while length(t) > 0 & length(t[0]) > 0 & t[0][0] != v { t[0][0] = v } return 0 }",
    ),
];
