//! Random grammars that use every kind of rule, over the words `p`, `q` and `r`.

use gelid::Grammar;

use crate::random::Dice;

const TEMPLATES: &str = "
Turn(u) := v.
Turn(v) := u.
Append(<>, @L) := @L.
Append(<@H, ..@T>, @L) := <@H, ..Append(@T, @L)>.
Fs(<>) := <>.
Fs(<[f: @F], ..@T>) := <@F, ..Fs(@T)>.
";

/// With these, `u` and `v` are types, and so is whatever has the feature `h`.
const TYPES: [&str; 3] = [
    "type value. type u < value. type v < value.",
    "type value. type u < value. type v < value. type box := [h: value].",
    "type value. type u < value. type v < value. type uv < u, v. type uu < u. type box := [h: value]. type ubox < box := [h: u].",
];

const CONSTRAINTS: [&str; 4] =
    ["constraint v => NULL.", "constraint value => u | v.", "constraint u => NULL.", "constraint value => u."];

/// A grammar and its source, unless a word or rule came out with no value.
pub fn grammar(dice: &mut Dice) -> Option<(Grammar, String)> {
    load(phrase_structure(dice))
}

/// Likewise, and it may also have types, constraints, lexical and spelling rules, and `remove`.
pub fn rich_grammar(dice: &mut Dice) -> Option<(Grammar, String)> {
    load(phrase_structure(dice) + &extras(dice))
}

fn phrase_structure(dice: &mut Dice) -> String {
    let mut source = format!("start {}.{TEMPLATES}", dice.pick(&["S", "S", "S | A", "S[f: u]"]));
    for word in ["p", "q", "r", "p", "q"] {
        let list = dice.pick(&["<>", "<A[]>", "<A[f: u], S[]>", "<@, @>", "@"]);
        source += &format!("word {word} := {} & [list: {list}, sem: {word}].\n", category(dice));
    }
    let crossing = dice.one_in(4);
    for number in 0..3 + dice.below(3) {
        source += &format!("rule R{}{}.\n", number - usize::from(number > 0 && dice.one_in(10)), rule(dice, crossing));
    }
    for (odds, line) in [
        (4, "rule Gap := A[f: @, sem: gap] --> .\n"),
        (6, "lp {[f: u] < [f: v]}.\n"),
        (8, "lp {A < S}.\n"),
        (3, "defer sem.\n"),
        (6, "defer g.\n"),
    ] {
        source += if dice.one_in(odds) { line } else { "" };
    }
    source
}

fn extras(dice: &mut Dice) -> String {
    let mut source = dice.pick(&["", "", "", "remove g.\n", "remove h, list.\n"]).to_owned();
    if dice.one_in(3) {
        source += &format!("{}\n{}\n", dice.pick(&TYPES), if dice.one_in(2) { dice.pick(&CONSTRAINTS) } else { "" });
    }
    // Each spelling rule makes one of the three words out of another.
    for (number, spelling) in ["", r#"; suffix "p" -> "q""#, r#"; prefix "q" -> "r", "p" -> "r""#].iter().enumerate() {
        if dice.one_in(4) {
            source += &format!("lexical rule L{number} := {} --> {}{spelling}.\n", category(dice), category(dice));
            source += if number == 1 && dice.one_in(3) { "irregular p := L1(r).\n" } else { "" };
        }
    }
    source
}

fn load(source: String) -> Option<(Grammar, String)> {
    match Grammar::from_source("random.gel", &source) {
        Ok(grammar) => Some((grammar, source)),
        Err(error) if error.diagnostics().iter().all(|fault| !fault.is_error() || fault.code == "no-value") => None,
        Err(error) => panic!("{error}\n{source}"),
    }
}

fn category(dice: &mut Dice) -> String {
    const VALUES: [&str; 12] =
        ["u", "v", "@X", "@X", "@Y", "@Y", "@", "u | v", "notu(u)", "Turn(@X)", "notu([h: u])", "[h: u] | [h: v]"];
    let name = dice.pick(&["A", "S"]);
    match dice.below(8) {
        0 | 1 => name.into(),
        2 => format!("({name}[f: u] | {name}[g: {}])", dice.pick(&VALUES)),
        3..=5 => format!("{name}[{}: {}]", dice.pick(&["f", "g"]), dice.pick(&VALUES)),
        _ => format!("{name}[f: {}, g: {}]", dice.pick(&VALUES), dice.pick(&VALUES)),
    }
}

/// A value for the mother, from the daughters `a` and `b`.
fn body(dice: &mut Dice, [a, b]: [&str; 2]) -> String {
    let (yes, no) = (dice.pick(&["[]", "[f: u]", "[g: @Y]"]), dice.pick(&["undef", "undef", "[f: v]"]));
    match dice.below(9) {
        0 => format!("conditional(eq({a}.f, {b}.f), {yes}, {no})"),
        1 => format!("conditional(unifiable({a}, [f: @Y], {b}.g & []), {yes}, {no})"),
        2 => format!("conditional(unifiable({a}, [f: u] | [g: @Y]), {yes}, {no})"),
        3 => format!("conditional(negation(subsumes([g: v], {b})), {yes}, {no})"),
        4 => format!("conditional(distinct(@X, @Y), [f: @X, g: @Y], {no})"),
        5 => format!("conditional(unifiable(<{a}, {b}>, <[list: @L], [list: @M]>), [list: Append(@L, @M)], undef)"),
        6 => format!("[g: {a}.f]"),
        _ => format!("conditional(unifiable(<{a}, {b}>, <[sem: @A], [sem: @B]>), [sem: <@A, @B>], undef)"),
    }
}

/// What follows a rule's name.
fn rule(dice: &mut Dice, crossing: bool) -> String {
    let [mother, a, b, c] = [(); 4].map(|()| category(dice));
    let mut rule = match dice.below(12) {
        0 => return format!(" := {mother} --> {a}"),
        1 | 2 => {
            let (tests, body) = (format!("unifiable(@P, {a} & []), unifiable(@Q, [f: @X])"), body(dice, ["@P", "@Q"]));
            let tests = tests.replace("(@P, A &", "(@P, A[] &").replace("(@P, S &", "(@P, S[] &");
            return format!("(@P, @Q) := {mother} & conditional(conjunction({tests}), {body}, undef)");
        }
        3 => {
            let row = dice.pick(&["h: [list: @L] + xs: @*", "xs: @* + h: [list: @L]", "S + h: [list: @L] + xs: A*"]);
            return format!(" := {mother} --> {row}; gel conditional(unifiable(xs, @L), [list: <@>], undef)");
        }
        4 if dice.one_in(2) => {
            let (row, list) =
                (if crossing { format!("[{c}]") } else { c }, dice.pick(&["Fs(xs)", "Fs(xs)", "xs", "<>"]));
            format!(" := {mother} & [list: {list}] --> a: {a} + xs: {row}* + b: {b}")
        }
        4 => format!(" := {mother} --> {}", dice.pick(&["a: # + b: A + S*", "A* + a: # + A[f: @Z]* + b: S"]))
            .replace('#', &a),
        5 => format!(" := id {mother} --> {{a: {a}, b: {b}, c: {c}{}}}", dice.pick(&["", "*"])),
        6..=8 if crossing => format!(" := {mother} --> a: {a} + [{c}] + b: {b}"),
        6 | 7 => format!(" := id {mother} --> {{a: {a}, b: {b}}}{}", dice.pick(&["", "; lp {b < a}"])),
        _ => format!(" := {mother} --> a: {a} + b: {b}"),
    };
    if dice.one_in(2) {
        rule += &format!("; gel {}", body(dice, ["a", "b"]));
    }
    rule += dice.pick(&["", "", "; head a", "; head b"]);
    rule + dice.pick(&["", "", "", "; rank 2", "; rank conditional(eq(a.f, u), 3, -1)"])
}
