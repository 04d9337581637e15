//! Free variables, and `E[E1, ..., En/x1, ..., xn]` on expressions that may be open.
//!
//! ```text
//! (fn x. x + y)[x/y]   =   fn x'. x' + x
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use cairn_syntax::fun::ast::{Expr, Kind, Name, Pattern};

pub type Names = BTreeSet<Rc<str>>;

pub fn free_names(expr: &Expr) -> Names {
    let under = |binders: Vec<&Name>, scope: &Expr| {
        let mut names = free_names(scope);
        names.retain(|name| binders.iter().all(|binder| binder.text != *name));
        names
    };
    match &expr.kind {
        Kind::Name(name) => [name.text.clone()].into(),
        Kind::Fn(parameter, body) => under(parameter.names(), body),
        Kind::Let(name, value, body) => {
            free_names(value).into_iter().chain(under(vec![name], body)).collect()
        }
        _ => expr.parts().into_iter().flat_map(free_names).collect(),
    }
}

/// Replaces all the variables at once. A binder is renamed only if it would capture.
pub fn replace(expr: &mut Expr, values: &BTreeMap<Rc<str>, Expr>) {
    match &mut expr.kind {
        _ if values.is_empty() => {}
        Kind::Name(name) => {
            if let Some(value) = values.get(&name.text) {
                *expr = value.clone();
            }
        }
        Kind::Fn(parameter, body) => replace_under(names_mut(parameter), body, values),
        Kind::Let(name, value, body) => {
            replace(value, values);
            replace_under(vec![name], body, values);
        }
        Kind::Int(_) | Kind::Bool(_) | Kind::Nil => {}
        Kind::Not(a) | Kind::Annotated(a, _) => replace(a, values),
        Kind::Binary(_, _, a, b) | Kind::Pair(a, b) | Kind::Apply(a, b) => {
            [a, b].into_iter().for_each(|part| replace(part, values))
        }
        Kind::If(a, b, c) => [a, b, c].into_iter().for_each(|part| replace(part, values)),
        Kind::Cons(cells, rest) => {
            cells.iter_mut().chain([&mut **rest]).for_each(|part| replace(part, values))
        }
    }
}

fn replace_under(binders: Vec<&mut Name>, scope: &mut Expr, values: &BTreeMap<Rc<str>, Expr>) {
    let mut taken = free_names(scope);
    let mut values = values.clone();
    values.retain(|name, _| taken.contains(name) && binders.iter().all(|binder| binder.text != *name));
    let arriving: Names = values.values().flat_map(free_names).collect();
    taken.extend(arriving.iter().cloned().chain(binders.iter().map(|binder| binder.text.clone())));
    for binder in binders.into_iter().filter(|binder| arriving.contains(&binder.text)) {
        let mut primed = format!("{}'", binder.text);
        while !taken.insert(primed.as_str().into()) {
            primed.push('\'');
        }
        let old = std::mem::replace(&mut binder.text, primed.into());
        values.insert(old, Expr::new(Kind::Name(binder.clone()), binder.span));
    }
    replace(scope, &values);
}

fn names_mut(pattern: &mut Pattern) -> Vec<&mut Name> {
    match pattern {
        Pattern::Name(name) => vec![name],
        Pattern::Pair(a, b) => names_mut(a).into_iter().chain(names_mut(b)).collect(),
    }
}
