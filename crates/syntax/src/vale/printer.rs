//! Files as source text that parses back to the same tree.

use std::fmt::{Display, Formatter, Result, from_fn};

use super::ast::*;
use super::print_expr::{around, binder, closed, expr, exprs, formal, joined, ty};

/// Deeper lines are indented no further, which keeps the output linear in the input.
const MAX_INDENT: usize = 40;

impl Display for File {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        for include in &self.includes {
            writeln!(f, "include{} \"{}\"", attributes(&include.attributes), include.path.text)?;
        }
        self.declarations.iter().try_for_each(|each| writeln!(f, "{}", from_fn(|f| declaration(f, each))))
    }
}

fn new_line(depth: usize) -> String {
    format!("\n{}", "    ".repeat(depth.min(MAX_INDENT)))
}

/// Each with a space before it.
fn attributes(all: &[Attribute]) -> impl Display {
    joined(all, "", |each| {
        let space = if each.args.is_empty() { "" } else { " " };
        format!(" {{:{}{space}{}}}", each.name.text, exprs(&each.args))
    })
}

fn kind(kind: &Kind) -> String {
    match kind {
        Kind::Type(level) => format!("Type({level})"),
        Kind::Dependent(name) => format!("Dependent({})", name.text),
    }
}

fn type_params(all: &[TypeParam]) -> impl Display {
    joined(all, ", ", |each| {
        format!("{}{}:{}", if each.is_implicit { "#" } else { "" }, each.name.text, kind(&each.kind))
    })
}

fn head(name: &Name, params: &[TypeParam]) -> String {
    format!("{}{}", name.text, around("#[", (!params.is_empty()).then(|| type_params(params)), "]"))
}

fn direction(direction: Direction) -> &'static str {
    match direction {
        Direction::In => "in",
        Direction::Out => "out",
        Direction::InOut => "inout",
    }
}

fn params(all: &[Param]) -> impl Display {
    joined(all, ", ", |each| {
        let mode = match each.mode {
            Mode::Ghost => "ghost",
            Mode::Inline => "inline",
            Mode::Operand(way) => direction(way),
        };
        format!("{mode}{} {}:{}", attributes(&each.attributes), each.name.text, ty(&each.ty))
    })
}

fn declaration(f: &mut Formatter, whole: &Declaration) -> Result {
    match whole {
        Declaration::Module(name) => write!(f, "module {}", name.text),
        Declaration::Directive(text) => f.write_str(text),
        Declaration::State { name, ty: of, attributes: all } => {
            write!(f, "var {}:{}{};", name.text, ty(of), attributes(all))
        }
        Declaration::Const { name, ty: of, attributes: all } => {
            write!(f, "const {}:{}{} extern;", name.text, ty(of), attributes(all))
        }
        Declaration::Type(it) => {
            let params = around("(", it.params.as_deref().map(type_params), ")");
            let meaning = it.definition.as_ref().map_or("extern".into(), |of| format!(":= {}", ty(of)));
            write!(
                f,
                "type {}{params}:{}{} {meaning};",
                it.name.text,
                kind(&it.kind),
                attributes(&it.attributes)
            )
        }
        Declaration::OperandType(it) => {
            let members = joined(&it.members, " | ", |member| match member {
                Member::Const => "const".into(),
                Member::Operand(name) => name.text.clone(),
                Member::State(way, name) => format!("{} {}", direction(*way), name.text),
            });
            let members = around(" := ", (!it.members.is_empty()).then_some(members), "");
            let params = around("(", it.params.as_deref().map(params), ")");
            let location = around(" @ ", it.location.as_ref().map(ty), "");
            write!(f, "operand_type {}{params}:{}{location}{members};", it.name.text, ty(&it.ty))
        }
        Declaration::Function(it) => function(f, it),
        Declaration::Procedure(it) => procedure(f, it),
    }
}

fn function(f: &mut Formatter, it: &Function) -> Result {
    write!(f, "function {}({}):", head(&it.name, &it.type_params), joined(&it.params, ", ", formal))?;
    match &it.result_name {
        Some(name) => write!(f, "({}:{})", name.text, ty(&it.result))?,
        None => ty(&it.result).fmt(f)?,
    }
    attributes(&it.attributes).fmt(f)?;
    specs(f, &it.specs, 1)?;
    match &it.alias {
        Some(alias) => write!(f, " := {};", alias.text),
        None => f.write_str(" extern;"),
    }
}

fn procedure(f: &mut Formatter, it: &Procedure) -> Result {
    let returns = joined(&it.returns, ", ", |each| {
        let mode = if each.is_ghost { "ghost" } else { "" };
        format!("{mode}{} {}:{}", attributes(&each.attributes), each.name.text, ty(&each.ty))
            .trim_start()
            .to_owned()
    });
    let returns = around(" returns (", (!it.returns.is_empty()).then_some(returns), ")");
    let (ghost, name) = (if it.is_ghost { "ghost " } else { "" }, head(&it.name, &it.type_params));
    write!(f, "{ghost}procedure {name}({}){returns}{}", params(&it.params), attributes(&it.attributes))?;
    specs(f, &it.specs, 1)?;
    match &it.body {
        Some(body) => write!(f, "\n{}", block(body, 0)),
        None => write!(f, "{}extern;", new_line(1)),
    }
}

fn specs(f: &mut Formatter, all: &[Spec], depth: usize) -> Result {
    for spec in all {
        let keyword = match spec.clause {
            Clause::Requires => "requires",
            Clause::Ensures => "ensures",
            Clause::RequiresEnsures => "requires/ensures",
            Clause::Reads => "reads",
            Clause::Modifies => "modifies",
            Clause::Preserves => "preserves",
            Clause::Lets => "lets",
            Clause::Invariant => "invariant",
        };
        write!(f, "{}{keyword}", new_line(depth))?;
        let gap = if spec.items.len() == 1 { " ".into() } else { new_line(depth + 1) };
        let introducer = if spec.clause == Clause::Lets { "" } else { "let " };
        for item in &spec.items {
            match item {
                Item::Expr(e) => write!(f, "{gap}{};", expr(e)),
                Item::Let(bound, value) => {
                    write!(f, "{gap}{introducer}{} := {};", formal(bound), expr(value))
                }
                Item::Alias(new, old) => write!(f, "{gap}{} @= {};", new.text, old.text),
            }?;
        }
    }
    Ok(())
}

fn block(block: &Block, depth: usize) -> impl Display {
    from_fn(move |f| {
        f.write_str("{")?;
        for each in &block.statements {
            f.write_str(&new_line(depth + 1))?;
            statement(f, &each.form, depth + 1)?;
        }
        write!(f, "{}}}", if block.statements.is_empty() { String::new() } else { new_line(depth) })
    })
}

fn statement(f: &mut Formatter, form: &StatementForm, depth: usize) -> Result {
    match form {
        StatementForm::Assign(destinations, e) if destinations.is_empty() => write!(f, "{};", closed(e)),
        StatementForm::Assign(destinations, e) => {
            let destinations = joined(destinations, ", ", |each| match each {
                Destination::Variable(name) => name.text.clone(),
                Destination::Let(bound) => format!("(let {})", formal(bound)),
            });
            write!(f, "{destinations} := {};", expr(e))
        }
        StatementForm::Let(bound, e) => write!(f, "let {} := {};", formal(bound), expr(e)),
        StatementForm::LetTuple(all, e) => write!(f, "let ({}) := {};", joined(all, ", ", formal), expr(e)),
        StatementForm::Alias(new, old) => write!(f, "let {} @= {};", new.text, old.text),
        StatementForm::GhostVar(all, bound, e) => {
            write!(
                f,
                "ghost var{} {}{};",
                attributes(all),
                formal(bound),
                around(" := ", e.as_ref().map(expr), "")
            )
        }
        StatementForm::LetExists(bound, e) => write!(f, "let exists {} {};", binder(bound), expr(e)),
        StatementForm::Return => f.write_str("return;"),
        StatementForm::Reveal(name, args) => {
            write!(f, "reveal {}{};", name.text, around("(", args.as_deref().map(exprs), ")"))
        }
        StatementForm::Assume(e) => write!(f, "assume {};", expr(e)),
        StatementForm::Invariant(e) => write!(f, "invariant {};", expr(e)),
        StatementForm::Assert(all, e) => write!(f, "assert{} {};", attributes(all), expr(e)),
        StatementForm::By { binder: bound, premise, goal, proof } => {
            let keyword = bound.as_ref().map_or("assert".into(), |bound| format!("forall {}", binder(bound)));
            let premise = around("", premise.as_ref().map(expr), " implies ");
            write!(f, "{keyword} {premise}{} by {}", expr(goal), block(proof, depth))
        }
        StatementForm::If { mode, .. } => conditional(f, *mode, form, depth),
        StatementForm::While { test, invariants, decreases, body } => {
            write!(f, "while ({})", expr(test))?;
            specs(f, invariants, depth + 1)?;
            let measure = decreases.as_ref().map_or("*".into(), |all| exprs(all).to_string());
            write!(f, "{}decreases {measure};{}{}", new_line(depth + 1), new_line(depth), block(body, depth))
        }
        StatementForm::Calc { op, first, steps } => {
            let inside = new_line(depth + 1);
            write!(f, "calc {} {{{inside}{};", op.text, expr(first))?;
            for step in steps {
                let hints = joined(&step.hints, "", |hint| around(" ", Some(block(hint, depth + 1)), ""));
                write!(f, "{inside}{}{hints}{inside}{};", step.op.text, expr(&step.line))?;
            }
            write!(f, "{}}}", new_line(depth))
        }
        StatementForm::Label(name) => write!(f, "{}:", name.text),
        StatementForm::Goto(name) => write!(f, "goto {};", name.text),
    }
}

/// A chain of `else if` stays flat.
fn conditional(f: &mut Formatter, mode: IfMode, mut form: &StatementForm, depth: usize) -> Result {
    f.write_str(match mode {
        IfMode::Plain => "",
        IfMode::Ghost => "ghost ",
        IfMode::Inline => "inline ",
    })?;
    while let StatementForm::If { test, yes, no, .. } = form {
        write!(f, "if ({}) {}", expr(test), block(yes, depth))?;
        let Some(no) = no else { break };
        f.write_str(" else ")?;
        match &no.statements[..] {
            [Statement { form: next @ StatementForm::If { mode: own, .. }, .. }] if *own == mode => {
                form = next
            }
            _ => return block(no, depth).fmt(f),
        }
    }
    Ok(())
}
