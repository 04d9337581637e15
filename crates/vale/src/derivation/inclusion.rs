//! The judgement `G ⊢ operand x : t includes opr_type`.

use std::io::Result;

use super::Deriver;
use crate::listing::keyword;
use crate::typed::{ArgumentForm, Direction, Member, OperandTypeId, Role};

/// A derivation through more operand types than this is written once, so that a file's trees stay linear in size.
const LONGEST_REPEATED: usize = 4;

impl Deriver<'_, '_> {
    /// What an operand type must include for this argument to be passed in this direction.
    pub(super) fn member(&self, direction: Direction, argument: &ArgumentForm) -> Option<Member> {
        match *argument {
            ArgumentForm::Value(_) => None,
            ArgumentForm::Constant(_) => Some(Member::Const),
            ArgumentForm::State(cell) => Some(Member::State(direction, cell)),
            ArgumentForm::Constructed(id, _) => Some(Member::Operand(id)),
            ArgumentForm::Operand(local) => match self.program.locals[local].role {
                Role::Operand(_, own) => Some(Member::Operand(own)),
                _ => None,
            },
        }
    }

    pub(super) fn inclusion(&mut self, outer: OperandTypeId, wanted: Member) -> Result<()> {
        if wanted == Member::Operand(outer) {
            return self.tree.axiom("IncludesSelf", &self.includes(outer, wanted));
        }
        let (path, found) = self.path(outer, wanted);
        if path.len() > LONGEST_REPEATED && !self.inclusions.insert(self.includes(outer, found)) {
            return self.tree.axiom("as above", &self.includes(outer, found));
        }
        for step in path.windows(2) {
            self.tree.open();
            self.tree.axiom("IncludesMember", &self.includes(step[0], Member::Operand(step[1])))?;
        }
        self.tree.axiom("IncludesMember", &self.includes(path[path.len() - 1], found))?;
        for &step in path.iter().rev().skip(1) {
            self.tree.close("IncludesTransitive", &self.includes(step, found))?;
        }
        Ok(())
    }

    /// The operand types from `outer` down to one that lists a member which serves as `wanted`, and that member.
    fn path(&self, outer: OperandTypeId, wanted: Member) -> (Vec<OperandTypeId>, Member) {
        let serves = |member: &&Member| match (**member, wanted) {
            (Member::State(listed, cell), Member::State(used, other)) => {
                cell == other && (listed != Direction::In || used == Direction::In)
            }
            _ => **member == wanted,
        };
        let leads_to_it = |member: &Member| {
            let Member::Operand(id) = *member else { return None };
            let includes = &self.program.operand_types[id].includes;
            let has_it = match wanted {
                Member::Const => includes.constants,
                Member::Operand(other) => includes.types.contains(&other),
                Member::State(used, cell) => {
                    includes.cells.get(&cell).is_some_and(|&writes| writes || used == Direction::In)
                }
            };
            has_it.then_some(id)
        };
        let mut path = vec![outer];
        loop {
            let members = &self.program.operand_types[path[path.len() - 1]].members;
            if let Some(&found) = members.iter().find(serves) {
                return (path, found);
            }
            path.push(members.iter().find_map(leads_to_it).expect("the checker found the operand included"));
        }
    }

    fn includes(&self, outer: OperandTypeId, member: Member) -> String {
        let member = match member {
            Member::Const => "const".into(),
            Member::State(direction, cell) => {
                format!("{} {}", keyword(direction), self.program.cells[cell].name.text)
            }
            Member::Operand(id) => self.program.operand_types[id].name.text.clone(),
        };
        let outer = &self.program.operand_types[outer];
        format!("G ⊢ operand {} : {} includes {member}", outer.name.text, self.tree.part(&outer.ty))
    }
}
