//! What each construction of GEL means, case by case.

use crate::random::gel;

const TEMPLATES: &str = "
    Head(@X) := synsem: local: head: @X.
    Flip(+) := -.
    Flip(-) := +.
    Append(<>, @L) := @L.
    Append(<@H, ..@T>, @L) := <@H, ..Append(@T, @L)>.
    Member(@X, <@X, ..@>) := TRUE.
    Member(@X, <@, ..@T>) := Member(@X, @T).
    Twin := [a: @X, b: @X].
    Both(@X) := [a: @X, b: @X].
    Endless := Endless.
    Early := Late.
    Late := [late: +].
    'word' := [keyword: -].
    nodes := mine.
";

fn assert_values(table: &str) {
    let mut limits = gelid::Limits::default();
    limits.max_steps = 10_000;
    crate::harness::assert_values(&gel(TEMPLATES).query().with_limits(limits), table);
}

#[test]
fn values() {
    assert_values(
        r#"
        <3rd, +, -, 'any name', Größe, 'sg', "text", 12> ==> <3rd, +, -, 'any name', Größe, sg, "text", 12>
        <'TRUE', 'NULL', '12'> ==> <'TRUE', 'NULL', '12'>
        sg & Sg ==> NULL
        sg & "sg" ==> NULL
        undef & undef ==> undef
        undef & [] ==> NULL
        <a, NULL> ==> NULL
        {a, NULL} ==> NULL
        [a: [b: NULL]] ==> NULL
        Head(NULL) ==> NULL
        Twin & [a: x] ==> [a: x, b: x]
        <Twin & [a: x], Twin & [a: y]> ==> <[a: x, b: x], [a: y, b: y]>
        <@, @> & <x, y> ==> <x, y>
        a: b: x | y ==> [a: [b: x | y]]
        a: x & y ==> NULL
        [a: x] & [b: y] | [c: z] ==> [a: x, b: y] ; [c: z]
        [a: [b: x], a: [c: y]] ==> [a: [b: x, c: y]]
        @1 & [self: @1] ==> @1 & [self: @1]
        NP[num: sg].cat ==> NP
        <a, ..@R> & <@, b, c> ==> <a, b, c>
        <a> & [] ==> NULL
        {b, a, b} ==> {a, b}
        {a, b} & {b, a} ==> {a, b}
        {a, b} & {a} ==> NULL
        {[f: x], [f: x]} ==> {[f: x]}
        [a: [b: x]].a.b ==> x
        [a: x].b ==> NULL
        [a: x].a.b ==> NULL
        @X.a ==> NULL
        [unify: start, word: rule, Head: eq].Head ==> eq
        <word, nodes> ==> <[keyword: -], mine>
        "#,
    );
}

#[test]
fn conditions() {
    assert_values(
        "
        unify() ==> @
        unify([a: x], [b: y], [c: z]) ==> [a: x, b: y, c: z]
        eq([a: @], []) ==> FALSE
        <eq(NULL, NULL), unifiable(NULL, a), subsumes(@, NULL), memberof({a}, NULL)> ==> <FALSE, FALSE, FALSE, FALSE>
        eq([a: x].b, x) ==> FALSE
        conditional(NULL, yes, no) ==> no
        conditional(TRUE, yes, Endless) ==> yes
        conditional(FALSE, NULL, no) ==> no
        <unifiable(@X, a), @X> ==> <TRUE, a>
        <unifiable([a: @X, b: p], [a: q, b: r]), @X> ==> <FALSE, @>
        [z: unifiable(@X, p), a: eq(@X, p)] ==> [a: TRUE, z: TRUE]
        [z: eq(@X, p), a: unifiable(@X, p)] ==> [a: TRUE, z: FALSE]
        conditional(unifiable(@X, [a: x] | [b: y]), @X, no) ==> [a: x] ; [b: y]
        conditional(unifiable(@X, p), NULL, no) ==> NULL
        conditional(conjunction(unifiable(@X, p), eq(@X, p)), @X, no) ==> p
        <disjunction(unifiable(@X, p), FALSE), @X> ==> <TRUE, @>
        <implication(unifiable(@X, p), eq(@X, p)), @X> ==> <TRUE, @>
        <implication(eq(a, b), FALSE), implication(eq(a, a), FALSE), negation(NULL)> ==> <TRUE, FALSE, TRUE>
        <eq(@X, p), subsumes(@X, p), memberof({p}, @X), @X> ==> <FALSE, TRUE, FALSE, @>
        subsumes([a: @1, b: @1], [a: x, b: x]) ==> TRUE
        subsumes([a: @1, b: @1], [a: [], b: []]) ==> FALSE
        generalize([a: @1 & [], b: @1], [a: x, b: x]) ==> [a: @1, b: @1]
        generalize(x, y) ==> x | y
        generalize(<a, b>, <a>) ==> <a, ..list>
        generalize([f: notu([g: x])], [f: [g: y]]) ==> [f: notu([g: x])]
        generalize(NULL, a) ==> NULL
        ",
    );
}

#[test]
fn disjunction_and_negation() {
    assert_values(
        "
        oru(a, b, a) ==> a | b
        oru(a, oru(b, c)) & oru(c, d, b) ==> b | c
        oru(a, NULL) ==> a
        oru() ==> NULL
        a | [f: x] | b ==> a | b ; [f: x]
        [f: x] | [f: x] | [f: y] ==> [f: x] ; [f: y]
        [a: @1, b: @1] & [a: x | y] & [b: y | z] ==> [a: y, b: y]
        subsumes(a | b | c, a | b) ==> TRUE
        notu(a) & notu(b) & (a | b | c) ==> c
        notu(a) & [f: x] ==> [f: x]
        notu(a | b) & b ==> NULL
        notu(NULL) & a ==> a
        notu(@) ==> NULL
        notu([]) & [f: x] ==> NULL
        notu([f: x]) & [f: y] ==> [f: y]
        notu([f: x]) & [g: y] ==> [g: y] & notu([f: x])
        notu([f: x] | [g: y]) & [g: y] ==> NULL
        notu([f: x]) & [f: x | y] & [f: x] ==> NULL
        notu([f: x | y]) & [f: x] ==> NULL
        notu([a: @1, b: @1]) & [a: @2, b: @2] ==> NULL
        notu([a: @1, b: @1]) & [a: x, b: y] ==> [a: x, b: y]
        [a: @X, b: notu(@X)] & [a: p, b: p] ==> NULL
        [a: @X, b: notu(@X)] & [a: p, b: q] ==> [a: p, b: q]
        notu(<>) & <a> ==> <a>
        notu(<@, ..@>) & <a> ==> NULL
        <eq(notu(a), @), subsumes(@, notu(a)), subsumes(notu(a), b), subsumes(notu(a), @)> ==> <FALSE, TRUE, TRUE, FALSE>
        eq([] & notu([f: x]), []) ==> FALSE
        [a: [f: x | y] & notu([f: x]), b: z].b ==> z
        distinct(@A, @A) ==> FALSE
        <distinct(a, a), distinct(a, b), distinct([], [])> ==> <FALSE, TRUE, TRUE>
        conditional(distinct(@A, @B), [a: @A, b: @B], no) & Twin ==> NULL
        conditional(distinct(@A, @B), [a: @A, b: @B], no) & [a: x, b: x] ==> NULL
        conditional(distinct(@A, @B), [a: @A, b: @B], no) & [a: x, b: y] ==> [a: x, b: y]
        eq(conditional(distinct(@A, @B), [a: @A, b: @B], no), [a: @, b: @]) ==> FALSE
        ",
    );
}

#[test]
fn templates() {
    assert_values(
        "
        Head(noun) ==> [synsem: [local: [head: noun]]]
        Early ==> [late: +]
        Flip(+) ==> -
        Flip(x) ==> NULL
        <@X, Flip(@X)> ==> <+, -> ; <-, +>
        conditional(unifiable(Flip(@X), +), @X, no) ==> -
        Both([f: x] | [f: y]) ==> [a: @1 & [f: x], b: @1] ; [a: @1 & [f: y], b: @1]
        Append(<a>, <b, c>) ==> <a, b, c>
        conditional(unifiable(Append(@F, @B), <a, b>), <@F, @B>, no) ==> <<>, <a, b>> ; <<a>, <b>> ; <<a, b>, <>>
        conditional(unifiable(Append(@F, <c>), <a, b>), @F, no) ==> no
        [all: Append(@F, <c>), front: @F] & [front: <a>] ==> [all: <a, c>, front: <a>]
        conditional(Member(@X, <a, b>), [is: @X], no) ==> [is: a] ; [is: b]
        conditional(Member(c, <a, b>), yes, no) ==> no
        negation(Member(c, <a, b>)) ==> TRUE
        eq(Append(<a>, <b>), <a, b>) ==> TRUE
        Endless ==> step-limit
        Haed(x) ==> unknown-template
        Head(x, y) ==> wrong-arity
        Head ==> wrong-arity
        eq(a) ==> wrong-arity
        ",
    );
}
