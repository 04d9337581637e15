//! The labels that a body defines, which tell its inner jumps from its ways out.

use cairn_ir::ssa::{Body, Exit, Inst, Label};

/// Those of the joins and loops at any depth.
pub fn defined_in(body: &Body) -> Vec<Label> {
    let mut labels = Vec::new();
    body.each_body(&mut |inner| {
        for inst in &inner.insts {
            if let Inst::Join { label, .. } = inst {
                labels.push(*label);
            }
        }
        if let Exit::Loop { label, .. } = inner.exit {
            labels.push(label);
        }
    });
    labels
}
