//! Where a function starts. Cranelift aligns no loop, and a short one that straddles two cache lines can take half as
//! long again, so the whole function is shifted to suit its loops.

use cranelift_codegen::CompiledCode;

pub const CACHE_LINE: usize = 64;
/// Keeps a function's constants aligned.
const STEP: usize = 8;
/// A longer loop hardly notices one more line.
const SHORT_LOOP: usize = 2 * CACHE_LINE;

/// The function's offset within a cache line, if it has short loops.
#[derive(Default)]
pub struct Placement(Option<usize>);

impl Placement {
    pub fn of(code: &CompiledCode) -> Placement {
        let end_of = |block| code.bb_starts.get(code.bb_starts.partition_point(|&start| start <= block));
        let loops: Vec<(usize, usize)> = (code.bb_edges.iter().filter(|(from, to)| to <= from))
            .map(|&(from, to)| {
                (to as usize, end_of(from).map_or(code.code_buffer().len(), |&end| end as usize))
            })
            .filter(|(start, end)| (1..=SHORT_LOOP).contains(&(end - start)))
            .collect();
        Placement((!loops.is_empty()).then(|| best_offset(&loops)))
    }

    pub fn start_from(&self, free: usize) -> usize {
        match self.0 {
            Some(offset) => free + offset.wrapping_sub(free) % CACHE_LINE,
            None => free.next_multiple_of(CACHE_LINE / 2),
        }
    }
}

fn best_offset(loops: &[(usize, usize)]) -> usize {
    let cost = |offset: &usize| -> usize {
        let lines = |&(start, end): &(usize, usize)| {
            (offset + end - 1) / CACHE_LINE - (offset + start) / CACHE_LINE + 1
        };
        // The shorter a loop, the more a line costs it.
        loops.iter().map(|it| lines(it) * SHORT_LOOP * 8 / (it.1 - it.0)).sum()
    };
    (0..CACHE_LINE).step_by(STEP).min_by_key(cost).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straddling_loop_moves_into_one_line() {
        assert_eq!(best_offset(&[(50, 80)]), 16);
        assert_eq!(best_offset(&[(0, 30)]), 0);
        assert_eq!([0, 16, 17].map(|free| Placement(Some(16)).start_from(free)), [16, 16, 80]);
    }
}
