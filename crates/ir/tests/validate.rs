//! The SSA validator rejects each kind of invalid function, and accepts its valid twin.

use cairn_ir::Type::{Any, Bool, Int, Word};
use cairn_ir::ssa::{
    Body, Check, Exit, Function, Inst, Label, Module, Op, Operation, SiteId, Tables, TextId, Value, validate,
};
use cairn_ir::{Arith, Class, Compare, FuncId, Global, GlobalId, Service, ShapeId, Type};

const SITE: SiteId = SiteId(0);

/// It has one global, a word, and one function, from a word to a boolean.
fn module() -> Module {
    let mut tables = Tables::default();
    let params = [tables.fresh(Word)][..].into();
    let callee = Function { params, results: vec![Bool], tables, ..Function::default() };
    Module {
        globals: vec![Global { name: "g".into(), ty: Word, initial: 0 }],
        functions: vec![callee],
        texts: vec![Vec::new()],
        bigs: Vec::new(),
        shapes: Vec::new(),
        layouts: Vec::new(),
        entry: None,
        locations: None,
    }
}

/// What a function under test may use. It takes `word` and `truth`, and returns a word.
struct Parts {
    tables: Tables,
    word: Value,
    truth: Value,
    /// A word that nothing defines yet.
    spare: Value,
    label: Label,
}

/// `body` makes the invalid body when it is given `true`, and otherwise the valid twin.
#[track_caller]
fn assert_rejects(complaint: &str, body: impl Fn(&mut Parts, bool) -> Body) {
    let validated = |is_broken| {
        let mut tables = Tables::default();
        let [word, truth, spare] = [Word, Bool, Word].map(|ty| tables.fresh(ty));
        let label = tables.label();
        let mut parts = Parts { tables, word, truth, spare, label };
        let body = body(&mut parts, is_broken);
        let params = [word, truth][..].into();
        validate(
            &module(),
            &Function { name: "f".into(), params, results: vec![Word], body, tables: parts.tables },
        )
    };
    assert_eq!(validated(false), Ok(()));
    let error = validated(true).expect_err("the invalid function is accepted");
    assert!(error.starts_with("in `f`: ") && error.contains(complaint), "{error}");
}

fn double(operand: Value, result: Value) -> Inst {
    Inst::op(Op::Arith(Arith::Add), &[operand, operand], &[result], SITE)
}

fn returning(insts: Vec<Inst>, values: &[Value]) -> Body {
    Body { insts, exit: Exit::Return(values.into()) }
}

fn join(label: Label, results: &[Value], body: Body) -> Inst {
    Inst::Join { label, results: results.into(), body }
}

fn looping(label: Label, param: Value, first: Value, next: Value) -> Body {
    let body = Box::new(Body::jump(label, &[next]));
    Body {
        insts: Vec::new(),
        exit: Exit::Loop { label, params: [param][..].into(), args: [first][..].into(), body },
    }
}

#[test]
fn a_value_is_defined_once() {
    assert_rejects("defined twice", |it, is_broken| {
        returning(vec![double(it.word, if is_broken { it.word } else { it.spare })], &[it.word])
    });
}

#[test]
fn a_value_is_not_defined_again_after_its_scope() {
    assert_rejects("defined twice", |it, is_broken| {
        let side = returning(vec![double(it.word, it.spare)], &[it.spare]);
        let second = if is_broken { it.spare } else { it.tables.fresh(Word) };
        returning(
            vec![Inst::When { test: it.truth, is: true, body: side }, double(it.word, second)],
            &[second],
        )
    });
}

#[test]
fn a_constant_is_used_and_never_defined() {
    assert_rejects("defined twice", |it, is_broken| {
        let one = it.tables.word(1);
        returning(vec![double(one, if is_broken { one } else { it.spare })], &[one])
    });
}

#[test]
fn a_value_is_not_used_before_its_definition() {
    assert_rejects("out of scope", |it, is_broken| {
        returning(vec![double(if is_broken { it.spare } else { it.word }, it.spare)], &[it.spare])
    });
}

#[test]
fn a_value_is_not_used_after_its_body() {
    assert_rejects("out of scope", |it, is_broken| {
        let side = returning(vec![double(it.word, it.spare)], &[it.spare]);
        let branch = Inst::When { test: it.truth, is: true, body: side };
        returning(vec![branch], &[if is_broken { it.spare } else { it.word }])
    });
}

#[test]
fn a_join_does_not_see_its_own_results() {
    assert_rejects("out of scope", |it, is_broken| {
        let jump = Body::jump(it.label, &[if is_broken { it.spare } else { it.word }]);
        returning(vec![join(it.label, &[it.spare], jump)], &[it.spare])
    });
}

#[test]
fn a_label_is_defined_once() {
    assert_rejects("defined twice", |it, is_broken| {
        let second = if is_broken { it.label } else { it.tables.label() };
        returning([it.label, second].map(|label| join(label, &[], Body::jump(label, &[]))).into(), &[it.word])
    });
}

#[test]
fn a_jump_stays_inside_its_label() {
    assert_rejects("out of scope", |it, is_broken| {
        let jump = Body::jump(it.label, &[]);
        if is_broken { jump } else { returning(vec![join(it.label, &[], jump)], &[it.word]) }
    });
    assert_rejects("out of scope", |it, is_broken| {
        let second = it.tables.label();
        let jump = Body::jump(if is_broken { it.label } else { second }, &[]);
        returning(vec![join(it.label, &[], Body::jump(it.label, &[])), join(second, &[], jump)], &[it.word])
    });
}

#[test]
fn a_jump_passes_what_its_label_takes() {
    let passing = |it: &Parts, args: &[Value]| {
        returning(vec![join(it.label, &[it.spare], Body::jump(it.label, args))], &[it.spare])
    };
    assert_rejects("should have the types", |it, is_broken| {
        passing(it, &[if is_broken { it.truth } else { it.word }])
    });
    assert_rejects("should have the types", |it, is_broken| {
        passing(it, &vec![it.word; if is_broken { 2 } else { 1 }])
    });
}

#[test]
fn a_loop_is_entered_and_repeated_with_its_parameters_types() {
    assert_rejects("should have the types", |it, is_broken| {
        looping(it.label, it.spare, if is_broken { it.truth } else { it.word }, it.spare)
    });
    assert_rejects("should have the types", |it, is_broken| {
        looping(it.label, it.spare, it.word, if is_broken { it.truth } else { it.spare })
    });
}

#[test]
fn a_return_passes_the_functions_results() {
    assert_rejects("should have the types", |it, is_broken| {
        returning(Vec::new(), &[if is_broken { it.truth } else { it.word }])
    });
    assert_rejects("should have the types", |it, is_broken| {
        returning(Vec::new(), &vec![it.word; if is_broken { 0 } else { 1 }])
    });
}

#[test]
fn a_branch_tests_a_boolean() {
    assert_rejects("should have the types", |it, is_broken| {
        let test = if is_broken { it.word } else { it.truth };
        returning(vec![Inst::When { test, is: true, body: Body::default() }], &[it.word])
    });
}

/// Validates a function that does one operation on its parameters.
fn validate_operation(op: Op, args: &[Type], results: &[Type], is_tail_call: bool) -> Result<(), String> {
    let mut function = Function::default();
    function.params = args.iter().map(|&ty| function.tables.fresh(ty)).collect();
    let mut operation =
        Operation { op, args: function.params.clone(), results: Default::default(), site: SITE };
    if is_tail_call {
        function.results = results.into();
        function.body.exit = Exit::TailCall(operation);
    } else {
        operation.results = results.iter().map(|&ty| function.tables.fresh(ty)).collect();
        function.body.insts.push(Inst::Do(operation));
    }
    validate(&module(), &function)
}

fn is_ill_typed(validity: Result<(), String>) -> bool {
    validity.is_err_and(|error| error.contains("ill-typed"))
}

#[test]
fn a_tail_call_gives_the_callers_results() {
    let call = Op::Call(FuncId(0));
    assert_eq!(validate_operation(call, &[Word], &[Bool], true), Ok(()));
    assert!(is_ill_typed(validate_operation(call, &[Word], &[Word], true)));
    assert!(is_ill_typed(validate_operation(call, &[Bool], &[Bool], true)));
}

#[test]
fn each_operation_has_its_own_types() {
    let words = Word.array();
    let signatures: &[(Op, &[Type], &[Type])] = &[
        (Op::Arith(Arith::Add), &[Word, Word], &[Word]),
        (Op::Unsigned(Arith::Div), &[Word, Word], &[Word]),
        (Op::Exact(Arith::Add), &[Int, Any], &[Int]),
        (Op::Compare(Compare::Lt), &[Word, Word], &[Bool]),
        (Op::Compare(Compare::Lt), &[Int, Int], &[Bool]),
        (Op::Compare(Compare::Eq), &[words, words], &[Bool]),
        (Op::InBounds, &[Word, Word], &[Bool]),
        (Op::LowBits, &[Word, Word], &[Word]),
        (Op::Not, &[Bool], &[Bool]),
        (Op::Select, &[Bool, Word, Word], &[Word]),
        (Op::Check(Check::Bounds), &[Word, Word], &[]),
        (Op::Check(Check::Divisor), &[Word, Word], &[]),
        (Op::Check(Check::Divisor), &[Int, Int], &[]),
        (Op::Check(Check::Size), &[Word], &[]),
        (Op::Check(Check::Assert), &[Bool], &[]),
        (Op::Length, &[words], &[Word]),
        (Op::Load, &[words, Word], &[Word]),
        (Op::Store, &[words, Word, Word], &[]),
        (Op::GetGlobal(GlobalId(0)), &[], &[Word]),
        (Op::SetGlobal(GlobalId(0)), &[Word], &[]),
        (Op::NewArray, &[Word], &[words]),
        (Op::ArrayOf, &[Word, Word], &[words]),
        (Op::Text(TextId(0)), &[], &[Type::TEXT]),
        (Op::SharedText(TextId(0)), &[], &[Type::TEXT]),
        (Op::Concat, &[words, words], &[words]),
        (Op::Call(FuncId(0)), &[Word], &[Bool]),
        (Op::Service(Service::ParseWord), &[Type::TEXT], &[Word, Bool]),
        (Op::Box, &[Bool], &[Any]),
        (Op::Unbox, &[Any], &[Bool]),
        (Op::Record(ShapeId(0)), &[Any, Int], &[Any]),
        (Op::Field(0), &[Any], &[Any]),
        (Op::Is(Class::Int), &[Any], &[Bool]),
        (Op::Same, &[Any, Any], &[Bool]),
        (Op::Closure(FuncId(0)), &[Any], &[Any]),
        (Op::Capture(0), &[Any], &[Any]),
        (Op::Arity, &[Any], &[Word]),
        (Op::Apply, &[Any, Any], &[Any]),
        (Op::Thunk(FuncId(0)), &[Any], &[Any]),
        (Op::Force, &[Any], &[Any]),
        (Op::Claim, &[Any], &[Any, Any]),
        (Op::Update, &[Any, Any], &[]),
        (Op::Fail(TextId(0)), &[], &[]),
    ];
    for &(op, args, results) in signatures {
        assert_eq!(validate_operation(op, args, results, false), Ok(()), "{op:?}");
        let all = [args, results].concat();
        for position in 0..all.len() {
            let mut wrong = all.clone();
            wrong[position] = if all[position] == Bool { Word } else { Bool };
            let (args, results) = wrong.split_at(args.len());
            assert!(is_ill_typed(validate_operation(op, args, results, false)), "{op:?} on {wrong:?}");
        }
        let too_many = [args, &[Bool]].concat();
        assert!(is_ill_typed(validate_operation(op, &too_many, results, false)), "{op:?} on {too_many:?}");
    }
}

#[test]
fn only_divisions_are_unsigned_and_only_numbers_are_ordered() {
    let on_words = |arith| validate_operation(Op::Unsigned(arith), &[Word, Word], &[Word], false);
    assert_eq!(on_words(Arith::Rem), Ok(()));
    assert!(is_ill_typed(on_words(Arith::Add)));
    let on_booleans = |compare| validate_operation(Op::Compare(compare), &[Bool, Bool], &[Bool], false);
    assert_eq!(on_booleans(Compare::Ne), Ok(()));
    assert!(is_ill_typed(on_booleans(Compare::Lt)));
}
