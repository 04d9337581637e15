//! Which values are still needed at each label and after each operation.

use rustc_hash::FxHashMap;

use super::{Body, Exit, Function, Inst, Label, Operation, Value};

/// Sorted.
type Set = Vec<Value>;

/// It may count a value as live in an inner loop because the outer loop needs it, but it never misses one.
pub struct Liveness<'a> {
    is_tracked: &'a dyn Fn(Value) -> bool,
    is_noted: &'a dyn Fn(&Operation) -> bool,
    labels: Vec<Set>,
    operations: FxHashMap<*const Operation, Set>,
}

impl<'a> Liveness<'a> {
    /// It follows only the values that are tracked, and answers only for the operations that are noted.
    pub fn new(
        function: &'a Function,
        is_tracked: &'a dyn Fn(Value) -> bool,
        is_noted: &'a dyn Fn(&Operation) -> bool,
    ) -> Liveness<'a> {
        let labels = vec![Set::new(); function.tables.label_count()];
        let mut liveness = Liveness { is_tracked, is_noted, labels, operations: FxHashMap::default() };
        // The first pass finds what each loop needs from outside, and the second carries that round it.
        liveness.body(&function.body, None);
        if function.body.has_loop() {
            liveness.body(&function.body, None);
        }
        liveness
    }

    /// Apart from the values that jumps pass to it.
    pub fn at(&self, label: Label) -> &[Value] {
        &self.labels[label.index()]
    }

    /// Apart from its results.
    pub fn after(&self, operation: &Operation) -> &[Value] {
        self.operations.get(&std::ptr::from_ref(operation)).map_or(&[], Vec::as_slice)
    }

    fn body(&mut self, body: &Body, enclosing_loop: Option<Label>) -> Set {
        let mut live = match &body.exit {
            Exit::Jump(label, _) => self.labels[label.index()].clone(),
            Exit::Loop { label, params, body, .. } => {
                if let Some(outer) = enclosing_loop {
                    let mut own = std::mem::take(&mut self.labels[label.index()]);
                    self.add(&mut own, &self.labels[outer.index()]);
                    self.labels[label.index()] = own;
                }
                let mut live = self.body(body, Some(*label));
                remove(&mut live, params);
                let mut own = std::mem::take(&mut self.labels[label.index()]);
                self.add(&mut own, &live);
                self.labels[label.index()] = own.clone();
                own
            }
            Exit::Return(_) | Exit::TailCall(_) | Exit::Unreachable => Set::new(),
        };
        self.add(&mut live, body.exit.args());
        for inst in body.insts.iter().rev() {
            remove(&mut live, inst.results());
            match inst {
                Inst::Do(operation) if (self.is_noted)(operation) => {
                    self.operations.insert(operation, live.clone());
                }
                Inst::Do(_) => {}
                Inst::When { body, .. } => {
                    let side = self.body(body, enclosing_loop);
                    self.add(&mut live, &side);
                }
                Inst::Join { label, body, .. } => {
                    self.labels[label.index()] = live;
                    live = self.body(body, enclosing_loop);
                }
            }
            self.add(&mut live, inst.args());
        }
        live
    }

    fn add(&self, set: &mut Set, values: &[Value]) {
        for &value in values.iter().filter(|&&value| (self.is_tracked)(value)) {
            if let Err(at) = set.binary_search(&value) {
                set.insert(at, value);
            }
        }
    }
}

fn remove(set: &mut Set, values: &[Value]) {
    for value in values {
        if let Ok(at) = set.binary_search(value) {
            set.remove(at);
        }
    }
}
