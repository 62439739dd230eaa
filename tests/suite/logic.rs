//! The Ensemble Language: reduction, sets, ensembles, and questions about the chart.

use gelid::{ErrorKind, Grammar};

use crate::harness::{Scratch, assert_values};
use crate::random::{Dice, cases, count, gel};

const TEMPLATES: &str = "
    Flip(+) := -.
    Flip(-) := +.
    Wrap(one, @X) := <@X>.
    Wrap(two, @X) := <@X, @X>.
    Append(<>, @L) := @L.
    Append(<@H, ..@T>, @L) := <@H, ..Append(@T, @L)>.
    Twice := lambda(_f, lambda(_x, application(_f, application(_f, _x)))).
    IsNoun(@Node) := unifiable(@Node, N[]).
";

#[test]
fn reduction() {
    assert_values(
        &gel(TEMPLATES).query(),
        "application(lambda(_x, lambda(_y, <_y, _x>)), a, b) ==> <b, a>
        application(lambda(_x, lambda(_y, application(r, _x, _y))), _y) ==> lambda(_x, application(r, _y, _x))
        application(application(give, a), b, c) ==> application(give, a, b, c)
        application(Twice, Twice, Twice, lambda(_n, sum(_n, 1)), 0) ==> 16
        application(lambda(_x, [a: _x, b: [c: _x]]), v) ==> [a: v, b: [c: v]]
        application(lambda(_x, @1 & [next: @1, v: _x]), a) ==> @1 & [next: @1, v: a]
        application(lambda(_x, _x.a.b), [a: b: c]) ==> c
        application(lambda(_x, _x.a), [b: c]) ==> NULL
        application(lambda(_x, eq(_x.a, c)), [b: c]) ==> FALSE
        application(lambda(_x, Wrap(two, _x)), a) ==> <a, a>
        application(lambda(_x, Append(<_x, b>, <_x>)), a) ==> <a, b, a>
        [f: application(lambda(_x, Append(@L, <_x>)), a), l: @L & <b>].f ==> <b, a>
        application(lambda(_f, <application(_f, [b: x]), application(_f, [b: y])>), lambda(_x, unify(_x, [a: z]))) ==> <[a: z, b: x], [a: z, b: y]>
        application(@F, a) ==> application(@, a)
        application(<a>, b) ==> NULL
        lambda(_x, conditional(less(_x, 2), _x, NULL)) ==> lambda(_x, conditional(less(_x, 2), _x, NULL))
        application(lambda(_x, conditional(less(_x, 2), _x, NULL)), 1) ==> 1
        application(lambda(_x, conditional(less(_x, 2), _x, NULL)), 2) ==> NULL
        conjunction(TRUE, application(dog, a), negation(FALSE)) ==> application(dog, a)
        disjunction(application(dog, a), less(1, 2)) ==> TRUE
        implication(application(dog, a), FALSE) ==> implication(application(dog, a), FALSE)
        conditional(application(dog, a), yes, no) ==> conditional(application(dog, a), yes, no)
        eq(_x, a) ==> eq(_x, a)
        identical(a, b) ==> identical(a, b)
        identical(a, a) ==> TRUE
        identical({1, 2}, {2, 1}) ==> TRUE",
    );
}

#[test]
fn unifying_with_terms() {
    assert_values(
        &gel(TEMPLATES).query(),
        "lambda(_x, application(f, _x)) & lambda(_y, application(f, _y)) ==> lambda(_x, application(f, _x))
        lambda(_x, application(f, _x)) & lambda(_y, application(g, _y)) ==> NULL
        [x: @X, t: application(f, @X) & application(f, a)].x ==> a
        lambda(_x, @Body) & lambda(_y, _y) ==> NULL
        unifiable([v: application(@F, a) & b, f: @F], f: lambda(_x, _x)) ==> FALSE
        unifiable([v: application(@F, a) & a, f: @F], f: lambda(_x, _x)) ==> TRUE
        [n: @N, m: sum(@N, 1)] & [m: 3] & [n: 2] ==> [m: 3, n: 2]
        [n: @N, m: sum(@N, 1)] & [m: 3] & [n: 3] ==> NULL
        application(dog, a) & TRUE ==> NULL
        {a} & notu(undef) ==> {a}
        {@X, b} & {a, b} ==> {a, b}
        {a} & {b} ==> NULL
        {a} & {a, b} ==> NULL
        {} & {@X} ==> NULL
        [s: {@X, @Y}, x: @X & a, y: @Y & a].s ==> {a}",
    );
}

#[test]
fn sets_lists_numbers_and_ensembles() {
    assert_values(
        &gel(TEMPLATES).query(),
        "union({a, b}, {b, c}, {}) ==> {a, b, c}
        intersection({a, b, <c>}, {<c>, b}, {b, <c>, d}) ==> {b, <c>}
        product({a, b}, {c}) ==> {<a, c>, <b, c>}
        cardinality({[a: x], [a: x], {a, b}, {b, a}}) ==> 2
        cardinality({@X, @Y}) ==> cardinality({@, @})
        cardinality(a) ==> cardinality(a)
        cardinality(3) ==> NULL
        subset({}, {a}) ==> TRUE
        subset({a, b}, {a, c}) ==> FALSE
        application({<a, b>}, a) ==> application({<a, b>}, a)
        application(application({<a, b>}, a), b) ==> TRUE
        application({<a, b>}, <a, b>) ==> TRUE
        application({<a, b>}, <b, a>) ==> FALSE
        selection({a, b, c}, {b, d}) ==> {b}
        selection({a, b, c}, application({<a, b>, <b, c>}, a)) ==> {b}
        selection({[n: sg], [n: pl]}, [n: sg]) ==> {[n: sg]}
        selection({+, -}, lambda(_x, eq(Flip(_x), +))) ==> {-}
        forall(_x, {1, 2}, exists(_y, {2, 3}, less(_x, _y))) ==> TRUE
        exists(_x, {a, b}, disjunction(application(p, _x), eq(_x, b))) ==> TRUE
        exists(_x, {a}, application(p, _x)) ==> exists(_x, {a}, application(p, _x))
        application(lambda(_n, exists(_x, {1, 2}, less(_n, _x))), 2) ==> FALSE
        projection(<a>, 2) ==> NULL
        projection(<a>, 0) ==> NULL
        less(projection(<>, 1), 2) ==> FALSE
        less(NULL, 2) ==> FALSE
        length(concat(<a>, <>, <b, c>)) ==> 3
        sum(1, -2, 3) ==> 2
        sum({1, 2, 4}) ==> 7
        splice(<>, <a, b>, c, <>) ==> <a, b, c>
        splice({}, {a}, a, b) ==> {a, b}
        partselection({a, b, c}, lambda(_x, partof(_x, {b, c, d}))) ==> {b, c}
        partselection({a, b, c}, lambda(_x, eq(cardinality(_x), 2))) ==> {a, b, c}
        partselection({a, b, c}, lambda(_x, disjunction(eq(_x, {a, c}), eq(_x, {d})))) ==> {a, c}
        partselection({a, b, c}, {{a, b}, {c, d}}) ==> {a, b}",
    );
}

#[test]
fn a_term_without_a_normal_form_stops_at_a_limit() {
    for body in ["application(_x, _x)", "application(_x, _x, _x)", "<application(_x, _x), application(_x, _x)>"] {
        let error = Grammar::empty().eval(&format!("application(lambda(_x, {body}), lambda(_x, {body}))")).unwrap_err();
        assert_eq!((error.kind(), error.diagnostics()[0].code), (ErrorKind::Limit, "reduction-limit"));
    }
}

/// A term over `depth` variables, and what it is once each variable is the number in `values`.
fn arithmetic(dice: &mut Dice, values: &mut Vec<(char, i64)>, size: usize) -> (String, i64) {
    let name = dice.pick(&['x', 'y']);
    match (size, values.iter().rfind(|(bound, _)| *bound == name)) {
        (0, Some(&(_, value))) => (format!("_{name}"), value),
        (0, None) => ("1".into(), 1),
        _ => {
            let (argument, value) = arithmetic(dice, values, size - 1);
            let binds = dice.one_in(2);
            values.extend(binds.then_some((name, value)));
            let (body, result) = arithmetic(dice, values, size - 1);
            values.truncate(values.len() - usize::from(binds));
            match binds {
                true => (format!("application(lambda(_{name}, {body}), {argument})"), result),
                false => (format!("sum({argument}, {body})"), value + result),
            }
        }
    }
}

#[test]
fn shadowed_variables_are_never_captured() {
    let grammar = Grammar::empty();
    for mut dice in cases(100) {
        let (term, value) = arithmetic(&mut dice, &mut Vec::new(), 5);
        assert_eq!(grammar.eval(&term).unwrap()[0].to_string(), value.to_string(), "{term}");
    }
}

const CHART: &str = "
    word het := D[gender: neuter].
    word huis := N[gender: neuter, num: sg].
    word huizen := N[gender: neuter, num: pl].
    rule Phrase := NP[num: @N] --> D[gender: @G] + N[gender: @G, num: @N].
    rule Pair := Pair --> NP + NP.
";

#[test]
fn formulas_over_the_chart() {
    let grammar = gel(&format!("{CHART}{TEMPLATES}"));
    let model = grammar.model("het huis het huizen").unwrap().complete().unwrap();
    assert_values(
        &grammar.query().with_model(&model).unwrap(),
        "cardinality(nodes) ==> 7
        exists(_n, nodes, application(N[num: sg, gender: neuter], _n)) ==> TRUE
        exists(_n, nodes, conjunction(eq(_n.cat, N), eq(_n.gender, common))) ==> FALSE
        cardinality(selection(nodes, D[])) ==> 2
        cardinality(selection(nodes, lambda(_n, IsNoun(_n)))) ==> 2
        cardinality(application(lambda(_f, selection(nodes, _f)), lambda(_n, IsNoun(_n)))) ==> 2
        selection(nodes, lambda(_n, eq(covers(_n), {2, 3}))) ==> {NP[num: pl]}
        exists(_n, nodes, conjunction(unifiable(_n, NP[num: @N]), eq(@N, pl))) ==> TRUE
        exists(_a, nodes, exists(_b, nodes, conjunction(eq(_a, _b), negation(identical(_a, _b))))) ==> TRUE
        forall(_n, selection(nodes, N[]), exists(_d, selection(nodes, D[]), precedes(_d, _n))) ==> TRUE
        exists(_n, selection(nodes, [num: pl]), exists(_d, selection(nodes, D[]), precedes(_n, _d))) ==> FALSE
        cardinality(selection(nodes, lambda(_n, exists(_m, nodes, dominates(_m, _n))))) ==> 6
        exists(_n, nodes, dominates(_n, _n)) ==> FALSE
        forall(_n, nodes, memberof(nodes, _n)) ==> TRUE
        covers([num: sg]) ==> NULL",
    );
}

#[test]
fn eval_takes_a_sentence() {
    let arguments = ["eval", "-g", "g.gel", "--sentence", "het huis hond", "cardinality(nodes)"];
    let run = Scratch::new().write("g.gel", CHART).run(&arguments);
    assert_eq!((run.code, &*run.stdout), (Some(0), "3\n"));
    assert!(run.stderr.contains("unknown word `hond`"));
}

#[test]
fn a_rank_may_look_at_the_chart() {
    for (rank, first) in
        [("cardinality(covers(a))", 3), ("cardinality(selection(nodes, lambda(_n, dominates(b, _n))))", 1)]
    {
        let grammar = gel(&format!("word p := S. rule Pair := S --> a: S + b: S; rank {rank}."));
        let best = grammar.parse("p p p p").unwrap().readings().next().unwrap().unwrap();
        assert_eq!((best.tree().daughters()[0].covers().len(), count(&grammar, "p p p p")), (first, 5));
    }
}

#[test]
fn terms_in_rules_wait_for_their_daughters() {
    let words = "word p := A[n: 1, k: x]. word q := A[n: 2, k: y]. word r := A[n: 2, k: x].";
    for (rule, counts) in [
        ("start S[n: 3]. rule R := S[n: sum(@M, @N)] --> A[n: @M] + A[n: @N].", [1, 0]),
        ("start S[n: 3]. defer n. rule R := S[n: sum(@M, @N)] --> A[n: @M] + A[n: @N].", [1, 0]),
        ("start S. defer n. rule R := S --> a: A + b: A; gel conditional(less(a.n, b.n), [], undef).", [1, 0]),
        ("start S[n: 2]. rule R(@A & A, @B & A) := S[n: cardinality({@A, @B})].", [1, 0]),
        ("start S[t: TRUE]. rule R(A, @B & A) := S[t: application([k: y], @B)].", [1, 0]),
    ] {
        let grammar = gel(&format!("{words} {rule}"));
        assert_eq!(["p q", "r r"].map(|sentence| count(&grammar, sentence)), counts, "{rule}");
    }
}

#[test]
fn meanings_are_shown_in_the_usual_notation() {
    for (term, shown) in [
        ("forall(_x, implication(application(p, _x), negation(identical(_x, x))))", "∀y.(p(y) → ¬(y = x))"),
        (
            "lambda(_p, exists(_x, d, disjunction(conjunction(a, conjunction(b, c)), application(_p, _x))))",
            "λx.∃y∈d.((a ∧ b ∧ c) ∨ x(y))",
        ),
        ("[sem: application(see, a, b)]", "[sem: see(a, b)]"),
    ] {
        assert_eq!(Grammar::empty().eval(term).unwrap()[0].to_notation(), shown);
    }
}
