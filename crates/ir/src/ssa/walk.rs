//! Traversals that analyses and passes share.

use rustc_hash::FxHashMap;

use super::{Body, Exit, Function, Inst, Label, Operation, Value};

impl Body {
    /// The bodies directly inside this one.
    pub fn children(&self) -> impl Iterator<Item = &Body> {
        let nested = self.insts.iter().filter_map(|inst| match inst {
            Inst::When { body, .. } | Inst::Join { body, .. } => Some(body),
            Inst::Do(_) => None,
        });
        nested.chain(match &self.exit {
            Exit::Loop { body, .. } => Some(&**body),
            _ => None,
        })
    }

    /// The bodies directly inside this one, to change them.
    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Body> {
        let nested = self.insts.iter_mut().filter_map(|inst| match inst {
            Inst::When { body, .. } | Inst::Join { body, .. } => Some(body),
            Inst::Do(_) => None,
        });
        nested.chain(match &mut self.exit {
            Exit::Loop { body, .. } => Some(&mut **body),
            _ => None,
        })
    }

    /// Visits this body and then all those inside it.
    pub fn each_body<'a>(&'a self, visit: &mut impl FnMut(&'a Body)) {
        visit(self);
        self.children().for_each(|child| child.each_body(visit));
    }

    /// Visits all the bodies inside this one and then this one, so that what a visit adds is not visited.
    pub fn each_body_mut(&mut self, visit: &mut impl FnMut(&mut Body)) {
        self.children_mut().for_each(|child| child.each_body_mut(visit));
        visit(self);
    }

    /// Visits the operations at any depth, in no particular order.
    pub fn each_operation<'a>(&'a self, visit: &mut impl FnMut(&'a Operation)) {
        self.each_body(&mut |body| {
            for inst in &body.insts {
                if let Inst::Do(operation) = inst {
                    visit(operation);
                }
            }
            if let Exit::TailCall(call) = &body.exit {
                visit(call);
            }
        });
    }

    /// Visits each use of a value at any depth, to change it.
    pub fn each_use_mut(&mut self, visit: &mut impl FnMut(&mut Value)) {
        self.each_body_mut(&mut |body| {
            for inst in &mut body.insts {
                match inst {
                    Inst::Do(operation) => operation.args.iter_mut().for_each(&mut *visit),
                    Inst::When { test, .. } => visit(test),
                    Inst::Join { .. } => {}
                }
            }
            body.exit.args_mut().iter_mut().for_each(&mut *visit);
        });
    }

    /// Visits each jump and each entry to a loop at any depth, with the values that it passes and those that take
    /// them. A jump to a label outside the body is left out.
    pub fn each_transfer<'a>(&'a self, visit: &mut impl FnMut(Label, &'a [Value], &'a [Value])) {
        let mut takes: FxHashMap<Label, &[Value]> = FxHashMap::default();
        self.each_body(&mut |body| {
            for inst in &body.insts {
                if let Inst::Join { label, results, .. } = inst {
                    takes.insert(*label, results);
                }
            }
            if let Exit::Loop { label, params, .. } = &body.exit {
                takes.insert(*label, params);
            }
            if let Exit::Jump(label, args) | Exit::Loop { label, args, .. } = &body.exit
                && let Some(takes) = takes.get(label)
            {
                visit(*label, args, takes);
            }
        });
    }

    /// Whether a jump to `label` is at any depth.
    pub fn jumps_to(&self, label: Label) -> bool {
        matches!(self.exit, Exit::Jump(target, _) if target == label)
            || self.children().any(|child| child.jumps_to(label))
    }

    /// Visits each value defined at any depth.
    pub fn each_definition(&self, visit: &mut impl FnMut(Value)) {
        self.each_body(&mut |body| {
            body.insts.iter().flat_map(Inst::results).for_each(|&value| visit(value));
            if let Exit::Loop { params, .. } = &body.exit {
                params.iter().for_each(|&value| visit(value));
            }
        });
    }

    /// The number of instructions at any depth.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.each_body(&mut |body| size += body.insts.len());
        size
    }

    /// The size, if it is at most `limit`; the cost does not grow beyond that.
    pub fn size_within(&self, limit: usize) -> Option<usize> {
        let own = Some(self.insts.len()).filter(|&size| size <= limit)?;
        self.children().try_fold(own, |size, child| Some(size + child.size_within(limit - size)?))
    }

    /// Visits the arguments of each jump to `label`, at any depth.
    pub fn each_jump<'a>(&'a self, label: Label, visit: &mut impl FnMut(&'a [Value])) {
        self.each_body(&mut |body| match &body.exit {
            Exit::Jump(target, args) if *target == label => visit(args),
            _ => {}
        });
    }

    /// Whether there is a loop in it, at any depth.
    pub fn has_loop(&self) -> bool {
        matches!(self.exit, Exit::Loop { .. }) || self.children().any(Body::has_loop)
    }
}

impl Function {
    /// How often each value is used.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.tables.value_count()];
        self.body.each_body(&mut |body| {
            let uses = body.insts.iter().flat_map(Inst::args).chain(body.exit.args());
            uses.for_each(|value| counts[value.index()] += 1);
        });
        counts
    }
}

impl Inst {
    /// The values that it uses itself, apart from those its body uses.
    pub fn args(&self) -> &[Value] {
        match self {
            Inst::Do(operation) => &operation.args,
            Inst::When { test, .. } => std::slice::from_ref(test),
            Inst::Join { .. } => &[],
        }
    }

    /// The values that it defines for the instructions after it.
    pub fn results(&self) -> &[Value] {
        match self {
            Inst::Do(Operation { results, .. }) | Inst::Join { results, .. } => results,
            Inst::When { .. } => &[],
        }
    }
}

impl Exit {
    /// The values that it uses itself, apart from those its body uses.
    pub fn args(&self) -> &[Value] {
        match self {
            Exit::Jump(_, args) | Exit::Return(args) | Exit::Loop { args, .. } => args,
            Exit::TailCall(call) => &call.args,
            Exit::Unreachable => &[],
        }
    }

    /// Like [`args`](Self::args), for replacing them.
    pub fn args_mut(&mut self) -> &mut [Value] {
        match self {
            Exit::Jump(_, args) | Exit::Return(args) | Exit::Loop { args, .. } => args,
            Exit::TailCall(call) => &mut call.args,
            Exit::Unreachable => &mut [],
        }
    }
}
