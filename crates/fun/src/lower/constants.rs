//! Decides where each declaration lives, so that a constant is kept alive no longer than it must be.
//!
//! ```text
//! limit = 10               global, since the function `f` needs it
//! f x = x + limit          global
//! big = f 1 : nil          a local of `main`
//! spare = 0                unused
//! in hd big
//! ```

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Unused,
    /// A function, or a constant that a function needs.
    Global,
    /// A constant that is a variable of `main`.
    Local,
}

pub struct Plan {
    pub homes: Vec<Home>,
    /// The local constants, each after those that it mentions, except round a cycle.
    pub locals: Vec<usize>,
}

/// `mentions` has, for each declaration, those that its body names; `roots` has the main expression's.
pub fn plan(mentions: &[Vec<usize>], roots: &[usize], is_function: impl Fn(usize) -> bool) -> Plan {
    let used = reachable(mentions, roots);
    let functions: Vec<usize> = used.iter().copied().filter(|&index| is_function(index)).collect();
    let mut homes = vec![Home::Unused; mentions.len()];
    used.iter().for_each(|&index| homes[index] = Home::Local);
    reachable(mentions, &functions).into_iter().for_each(|index| homes[index] = Home::Global);
    Plan { locals: used.into_iter().filter(|&index| homes[index] == Home::Local).collect(), homes }
}

/// In postorder.
fn reachable(mentions: &[Vec<usize>], roots: &[usize]) -> Vec<usize> {
    fn visit(index: usize, mentions: &[Vec<usize>], seen: &mut [bool], order: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[index], true) {
            mentions[index].iter().for_each(|&next| visit(next, mentions, seen, order));
            order.push(index);
        }
    }
    let (mut seen, mut order) = (vec![false; mentions.len()], Vec::new());
    roots.iter().for_each(|&root| visit(root, mentions, &mut seen, &mut order));
    order
}
