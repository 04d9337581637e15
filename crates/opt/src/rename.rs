//! Copies code, giving the copy's values and labels fresh names.

use cairn_ir::ssa::{Body, Exit, Inst, Label, Operation, SiteId, Tables, Value, Values};
use rustc_hash::FxHashMap;

pub struct Renamer<'a> {
    into: &'a mut Tables,
    /// Set when the code comes from another function.
    origin: Option<Origin<'a>>,
    values: FxHashMap<Value, Value>,
    labels: FxHashMap<Label, Label>,
}

struct Origin<'a> {
    tables: &'a Tables,
    call: Option<SiteId>,
    sites: FxHashMap<SiteId, SiteId>,
}

impl<'a> Renamer<'a> {
    /// For a copy in the same function, which shares what the code uses from outside itself.
    pub fn within(tables: &'a mut Tables) -> Renamer<'a> {
        Renamer { into: tables, origin: None, values: FxHashMap::default(), labels: FxHashMap::default() }
    }

    /// For a copy of a callee's code that replaces the call at `call`, or else a tail call, which leaves no frame.
    pub fn inlining(into: &'a mut Tables, from: &'a Tables, call: Option<SiteId>) -> Renamer<'a> {
        Renamer {
            origin: Some(Origin { tables: from, call, sites: FxHashMap::default() }),
            ..Renamer::within(into)
        }
    }

    pub fn bind(&mut self, old: &[Value], new: &[Value]) {
        self.values.extend(old.iter().copied().zip(new.iter().copied()));
    }

    /// Sends the copy's jumps to `old` to `new` instead.
    pub fn bind_label(&mut self, old: Label, new: Label) {
        self.labels.insert(old, new);
    }

    pub fn body(&mut self, body: &Body) -> Body {
        Body { insts: body.insts.iter().map(|inst| self.inst(inst)).collect(), exit: self.exit(&body.exit) }
    }

    fn operation(&mut self, Operation { op, args, results, site }: &Operation) -> Operation {
        Operation { op: *op, args: self.uses(args), results: self.define(results), site: self.site(*site) }
    }

    fn inst(&mut self, inst: &Inst) -> Inst {
        match inst {
            Inst::Do(operation) => Inst::Do(self.operation(operation)),
            Inst::When { test, is, body } => {
                Inst::When { test: self.value(*test), is: *is, body: self.body(body) }
            }
            Inst::Join { label, results, body } => Inst::Join {
                label: self.define_label(*label),
                results: self.define(results),
                body: self.body(body),
            },
        }
    }

    pub fn exit(&mut self, exit: &Exit) -> Exit {
        match exit {
            Exit::Jump(label, args) => Exit::Jump(*self.labels.get(label).unwrap_or(label), self.uses(args)),
            Exit::Return(values) => Exit::Return(self.uses(values)),
            Exit::Loop { label, params, args, body } => Exit::Loop {
                args: self.uses(args),
                label: self.define_label(*label),
                params: self.define(params),
                body: Box::new(self.body(body)),
            },
            Exit::TailCall(call) => Exit::TailCall(self.operation(call)),
            Exit::Unreachable => Exit::Unreachable,
        }
    }

    fn define(&mut self, values: &[Value]) -> Values {
        let fresh: Values = match &self.origin {
            Some(origin) => values.iter().map(|&value| self.into.fresh(origin.tables.ty(value))).collect(),
            None => self.into.fresh_like(values),
        };
        self.bind(values, &fresh);
        fresh
    }

    fn define_label(&mut self, label: Label) -> Label {
        let fresh = self.into.label();
        self.labels.insert(label, fresh);
        fresh
    }

    fn uses(&mut self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn value(&mut self, value: Value) -> Value {
        match self.origin.as_ref().and_then(|origin| origin.tables.constant(value)) {
            Some(constant) => self.into.intern(constant),
            // Only a copy within one function may share a value.
            None if self.origin.is_some() => self.values[&value],
            None => *self.values.get(&value).unwrap_or(&value),
        }
    }

    /// An inlined operation remembers the call, so that error messages still show it.
    fn site(&mut self, id: SiteId) -> SiteId {
        let Some(origin) = &self.origin else { return id };
        if let Some(&known) = origin.sites.get(&id) {
            return known;
        }
        let (mut site, call) = (origin.tables.sites[id.index()], origin.call);
        site.inlined_at = site.inlined_at.map(|inner| self.site(inner)).or(call);
        let copy = self.into.site(site);
        self.origin.iter_mut().for_each(|origin| _ = origin.sites.insert(id, copy));
        copy
    }
}
