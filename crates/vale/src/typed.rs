//! A checked program: names resolved, and a type on every expression.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cairn_diagnostics::{FileId, Span};
pub use cairn_syntax::vale::ast::{Direction, Name, Quantifier};
use dashu_int::IBig;

use crate::library::Libraries;
use crate::types::{Head, Instance, Type};

pub type LocalId = usize;
/// A part of the machine's state. State members that name the same place share one.
pub type CellId = usize;
pub type OperandTypeId = usize;
pub type FunctionId = usize;
pub type ProcedureId = usize;

/// What a program is checked for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Purpose {
    /// The procedures of included files are trusted.
    #[default]
    Proof,
    /// Their bodies become instructions, so they are checked and proved like the root's.
    Code,
}

#[derive(Default)]
pub struct Program {
    pub purpose: Purpose,
    pub libraries: Libraries,
    pub locals: Vec<Local>,
    pub cells: Vec<Cell>,
    pub operand_types: Vec<OperandType>,
    pub functions: Vec<Arc<Function>>,
    pub procedures: Vec<Procedure>,
    /// What each unknown was inferred to be.
    pub solutions: Vec<Option<Type>>,
    /// Where each `extern` type is declared.
    pub extern_types: Vec<Span>,
    /// The declared types.
    pub types: Vec<(Name, Type)>,
    /// The uses of names that leave no span in the rest of the tree.
    pub mentions: Vec<(Span, Mention)>,
    /// For editors: every name that is declared.
    pub bindings: Vec<Binding>,
    /// For editors: every use of a name.
    pub references: Vec<Reference>,
    /// For derivations: the root file's declarations, in order.
    pub declarations: Vec<Declaration>,
}

pub struct Declaration {
    pub name: Name,
    pub meaning: Meaning,
    /// The outermost types that are written anywhere in it.
    pub types: Vec<WrittenType>,
}

/// A type as the source has it, with the kinding rule that admitted it.
pub struct WrittenType {
    pub rule: KindingRule,
    pub parts: Vec<WrittenType>,
    /// With its abbreviations expanded.
    pub meaning: Type,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum KindingRule {
    /// An `extern` type, a primitive one or a type parameter, with its arguments if it takes any.
    Named,
    Abbreviation,
    Range,
    Bool,
    Prop,
    Tuple,
    Fun,
    Dependent,
}

pub struct Binding {
    pub name: Name,
    pub meaning: Meaning,
    /// In the name's own file. A global's lasts to the end of it.
    pub scope: Span,
}

pub struct Reference {
    /// It may include parentheses around the name.
    pub span: Span,
    pub declaration: Span,
}

/// What a name stands for.
#[derive(Clone)]
pub enum Meaning {
    Local(LocalId),
    State(CellId),
    /// The parameters, and the type in terms of them.
    Type(Vec<Arc<Head>>, Type),
    OperandType(OperandTypeId),
    Function(FunctionId),
    Procedure(ProcedureId),
    /// Its declaration was faulty.
    Invalid,
}

#[derive(Clone, Copy)]
pub enum Mention {
    /// An index into `Program::types`.
    Type(usize),
    OperandType(OperandTypeId),
    Local(LocalId),
    Include(FileId),
}

impl Program {
    /// The type with its outermost solved unknowns replaced.
    pub fn head<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Unknown(id) = ty
            && let Some(solution) = &self.solutions[*id]
        {
            ty = solution;
        }
        ty
    }

    /// Whether the local is an operand parameter that may be neither a state member nor a constant.
    pub fn may_be_constructed(&self, id: LocalId) -> bool {
        matches!(self.locals[id].role, Role::Operand(_, ty) if self.operand_types[ty].includes.others)
    }

    /// The other state members that a write of this one changes, by `{:updates}`.
    pub fn updated_with(&self, cell: CellId) -> BTreeSet<CellId> {
        let mut found = BTreeSet::new();
        let mut waiting = vec![cell];
        while let Some(next) = waiting.pop() {
            let updates = self.cells.get(next).map_or(&[][..], |cell| &cell.updates);
            waiting.extend(updates.iter().filter(|&&other| other != cell && found.insert(other)));
        }
        found
    }

    pub fn resolve(&self, ty: &Type) -> Type {
        self.head(ty).map_parts(|part| self.resolve(part))
    }
}

pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Ghost,
    Mutable,
    Inline,
    Operand(Direction, OperandTypeId),
}

impl Local {
    /// Whether it is an `out` or `inout` operand.
    pub fn is_output(&self) -> bool {
        matches!(self.role, Role::Operand(Direction::Out | Direction::InOut, _))
    }
}

pub struct Cell {
    pub name: Name,
    pub ty: Type,
    /// Its `{:state}` attribute.
    pub place: Option<String>,
    /// The state members that name the same place at another type, and so change when this one does.
    pub overlaps: Vec<CellId>,
    /// Those that its `{:updates}` attributes name.
    pub updates: Vec<CellId>,
}

pub struct OperandType {
    pub name: Name,
    pub ty: Type,
    pub location: Option<Type>,
    pub members: Vec<Member>,
    pub includes: Inclusion,
    /// Present for an operand constructor.
    pub params: Option<Vec<LocalId>>,
    /// A constructor's `C_in` and `C_out`.
    pub reader: Option<ProcedureId>,
    pub writer: Option<ProcedureId>,
}

/// An alternative in the declaration of an operand type.
#[derive(Clone, Copy, PartialEq)]
pub enum Member {
    Const,
    State(Direction, CellId),
    Operand(OperandTypeId),
}

/// All that an operand type includes, directly or through its members.
#[derive(Clone, Default)]
pub struct Inclusion {
    pub constants: bool,
    pub types: BTreeSet<OperandTypeId>,
    /// With whether each may be written.
    pub cells: BTreeMap<CellId, bool>,
    /// Operands that are neither constants nor state members: constructed ones, and those of a type with no members.
    pub others: bool,
}

/// A function, or with no parameter list a `const`.
pub struct Function {
    pub name: Name,
    pub type_params: Vec<Arc<Head>>,
    pub params: Option<Vec<LocalId>>,
    pub result: LocalId,
    pub clauses: Vec<Clause>,
    pub alias: Option<Name>,
}

#[derive(Default)]
pub struct Signature {
    pub type_params: Vec<Arc<Head>>,
    pub params: Vec<LocalId>,
    pub results: Vec<LocalId>,
    pub clauses: Vec<Clause>,
    pub frame: BTreeMap<CellId, Access>,
    /// Under `{:frame false}`, it may change anything.
    pub is_unframed: bool,
    pub may_diverge: bool,
    /// What each recursive call must decrease.
    pub measure: Vec<Expr>,
}

impl Signature {
    /// Whether the procedure may write the state member, if only for a while.
    pub fn may_write(&self, cell: CellId) -> bool {
        self.is_unframed || self.frame.get(&cell).is_some_and(|&access| access != Access::Reads)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Reads,
    Preserves,
    Modifies,
}

pub struct Procedure {
    pub name: Name,
    pub signature: Arc<Signature>,
    pub standing: Standing,
    pub is_ghost: bool,
    /// `extern` or `{:instruction}`: it loads its operands, acts, and then stores each output once.
    pub is_instruction: bool,
    /// It is `{:public}`, in the root file, and not ghost.
    pub is_exported: bool,
    /// Of the trusted procedures, only those that may be given a constructed operand keep theirs.
    pub body: Option<Vec<Statement>>,
    pub locals: std::ops::Range<LocalId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    ToProve,
    /// `extern`, an instruction, or from an included file.
    Trusted,
    /// Under `{:typecheck false}`, so that its contract is unknown.
    Unchecked,
}

/// An item of a contract or of a loop's invariants.
pub struct Clause {
    pub on_entry: bool,
    pub on_exit: bool,
    /// Present for a `let`; otherwise the expression is a condition.
    pub binds: Option<LocalId>,
    pub expr: Expr,
}

impl Clause {
    /// Whether it is `ensures false`, which says that a procedure never returns.
    pub fn is_ensures_false(&self) -> bool {
        self.on_exit && self.binds.is_none() && matches!(self.expr.form, Form::Bool(false))
    }
}

pub struct Expr {
    pub form: Form,
    pub ty: Type,
    /// The type that its place asks for.
    pub expected: Option<Type>,
    pub span: Span,
}

impl Expr {
    /// Visits this expression and all those inside it, outermost first.
    pub fn each_part<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        let parts: &[Expr] = match &self.form {
            Form::Call(_, _, parts) | Form::Apply(parts) | Form::Tuple(parts) | Form::List(parts) => parts,
            Form::Binary(_, parts) | Form::Let(_, parts) => &parts[..],
            Form::If(parts) => &parts[..],
            Form::Old(state, inner) => {
                if let Some(state) = state {
                    state.each_part(visit);
                }
                std::slice::from_ref(inner)
            }
            Form::Cast(inner)
            | Form::Negate(inner)
            | Form::Not(inner)
            | Form::Is(inner, _)
            | Form::Bind(_, _, inner) => std::slice::from_ref(inner),
            _ => &[],
        };
        for part in parts {
            part.each_part(visit);
        }
    }
}

pub enum Form {
    Int(IBig),
    Bool(bool),
    String(String),
    Local(LocalId),
    State(CellId),
    This,
    /// A `const`, or a function as a value.
    Global(FunctionId, Instance),
    Call(FunctionId, Instance, Vec<Expr>),
    /// The function value, then its arguments.
    Apply(Vec<Expr>),
    Old(Option<Box<Expr>>, Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Cast(Box<Expr>),
    Location(LocalId),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Is(Box<Expr>, String),
    If(Box<[Expr; 3]>),
    Let(LocalId, Box<[Expr; 2]>),
    Bind(Quantifier, Vec<LocalId>, Box<Expr>),
    Invalid,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal { is_decidable: bool },
    Unequal { is_decidable: bool },
    And { is_overloaded: bool },
    Or { is_overloaded: bool },
    Implies,
    ImpliedBy,
    Iff,
}

impl Operator {
    pub fn spelt(spelling: &str) -> Option<Operator> {
        Some(match spelling {
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "/" => Operator::Divide,
            "%" => Operator::Remainder,
            "<" => Operator::Less,
            "<=" => Operator::AtMost,
            ">" => Operator::Greater,
            ">=" => Operator::AtLeast,
            "=" | "==" => Operator::Equal { is_decidable: spelling == "=" },
            "<>" | "!=" => Operator::Unequal { is_decidable: spelling == "<>" },
            "&&" | "/\\" => Operator::And { is_overloaded: spelling == "&&" },
            "||" | "\\/" => Operator::Or { is_overloaded: spelling == "||" },
            "==>" => Operator::Implies,
            "<==" => Operator::ImpliedBy,
            "<==>" => Operator::Iff,
            _ => return None,
        })
    }

    pub fn is_arithmetic(self) -> bool {
        use Operator::{Add, Divide, Multiply, Remainder, Subtract};
        matches!(self, Add | Subtract | Multiply | Divide | Remainder)
    }

    pub fn is_ordering(self) -> bool {
        matches!(self, Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast)
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Operator::Equal { .. } | Operator::Unequal { .. })
    }
}

pub struct Argument {
    pub form: ArgumentForm,
    pub span: Span,
}

pub enum ArgumentForm {
    /// For a ghost or inline parameter.
    Value(Expr),
    Constant(Expr),
    State(CellId),
    Operand(LocalId),
    Constructed(OperandTypeId, Vec<Argument>),
}

pub struct Call {
    pub callee: ProcedureId,
    pub instance: Instance,
    pub args: Vec<Argument>,
    pub targets: Vec<Target>,
}

#[derive(Clone, Copy)]
pub enum Target {
    Local(LocalId),
    This,
}

pub struct Statement {
    pub form: StatementForm,
    /// It is a `ghost if` or stands in ghost code, and so makes no instructions.
    pub is_erased: bool,
    /// It is an `inline if`.
    pub is_inline: bool,
    pub span: Span,
}

pub struct Step {
    pub op: Name,
    pub hints: Vec<Statement>,
    pub line: Expr,
}

pub enum StatementForm {
    Call(Call),
    /// Several targets take the parts of a tuple.
    Assign(Vec<Target>, Expr),
    Declare(LocalId),
    Alias,
    LetExists(Vec<LocalId>, Expr),
    Return,
    Reveal,
    Assume(Expr),
    Assert(Expr),
    By {
        bound: Vec<LocalId>,
        premise: Option<Expr>,
        goal: Expr,
        proof: Vec<Statement>,
    },
    If(Expr, [Vec<Statement>; 2]),
    While {
        test: Expr,
        invariants: Vec<Clause>,
        measure: Option<Vec<Expr>>,
        body: Vec<Statement>,
    },
    Calc(Name, Expr, Vec<Step>),
}

impl Statement {
    /// Whether it is an `if` or a `while` whose test the machine makes.
    pub fn makes_test(&self) -> bool {
        matches!(self.form, StatementForm::If(..) | StatementForm::While { .. })
            && !self.is_erased
            && !self.is_inline
    }

    pub fn blocks(&self) -> Vec<&[Statement]> {
        match &self.form {
            StatementForm::By { proof: block, .. } | StatementForm::While { body: block, .. } => vec![block],
            StatementForm::If(_, [yes, no]) => vec![yes, no],
            StatementForm::Calc(_, _, steps) => steps.iter().map(|step| &step.hints[..]).collect(),
            _ => Vec::new(),
        }
    }
}
