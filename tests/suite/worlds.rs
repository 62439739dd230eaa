//! Worlds, and the answers that they give.

use std::fs;

use crate::harness::{Run, Scratch, assert_values, project};
use crate::random::{Dice, cases, gel};

#[test]
fn a_world_interprets_constants() {
    let grammar = gel("
        world animal := union(dog, cat).
        world dog := {fido, rex}.   world cat := {tom}.   world chase := {<fido, tom>, <rex, fido>}.
        world age := {<fido, 3>, <rex, 11>}.   world spot := fido.   world raining := TRUE.   world bird := {}.
        world chaser := lambda(_x, exists(_y, application(chase, _x, _y))).");
    assert_values(
        &grammar.query().with_world(&grammar.world(None).unwrap()),
        "animal ==> {fido, rex, tom}
        application(dog, spot) ==> TRUE
        application(dog, nobody) ==> FALSE
        application(bird, fido) ==> FALSE
        identical(spot, fido) ==> TRUE
        eq(spot, fido) ==> FALSE
        identical(fido, rex) ==> FALSE
        identical(dog, {rex, spot}) ==> TRUE
        cardinality({spot, fido}) ==> 1
        memberof(dog, rex) ==> TRUE
        application(chase, fido) ==> application(chase, fido)
        selection(animal, application(chase, rex)) ==> {fido}
        selection(animal, chaser) ==> {fido, rex}
        conditional(raining, wet, dry) ==> wet
        forall(_x, implication(application(dog, _x), application(chaser, _x))) ==> TRUE
        forall(_x, application(animal, _x)) ==> FALSE
        exists(_x, exists(_n, conjunction(application(age, _x, _n), less(10, _n)))) ==> TRUE
        exists(_x, dog, eq(_x, rex)) ==> TRUE
        cardinality(lambda(_x, lambda(_y, application(chase, _y, _x)))) ==> 2
        partof(fido, dog) ==> TRUE",
    );
}

const SIZE: usize = 5;
type Table = Vec<[usize; 2]>;
/// Whether a formula holds in a world, given the values of its variables.
type Check = Box<dyn Fn(&[Table], &mut Vec<usize>) -> bool>;

fn formula(dice: &mut Dice, bound: usize, size: usize) -> (String, Check) {
    let kind = if bound == 0 {
        4 + dice.below(2)
    } else if size == 0 {
        6 + dice.below(4)
    } else {
        dice.below(7)
    };
    let mut part = |bound| formula(dice, bound, size.saturating_sub(1));
    match kind {
        0 => {
            let (text, check) = part(bound);
            (format!("negation({text})"), Box::new(move |world, values| !check(world, values)))
        }
        1..4 => {
            let ((a, left), (b, right)) = (part(bound), part(bound));
            let (name, join): (_, fn(bool, bool) -> bool) = match kind {
                1 => ("conjunction", |a, b| a && b),
                2 => ("disjunction", |a, b| a || b),
                _ => ("implication", |a, b| !a || b),
            };
            (
                format!("{name}({a}, {b})"),
                Box::new(move |world, values| join(left(world, values), right(world, values))),
            )
        }
        4 | 5 => {
            let ((body, check), exists) = (part(bound + 1), kind == 4);
            let holds = move |world: &[Table], values: &mut Vec<usize>| {
                let mut instance = |value| (values.push(value), check(world, values), values.pop()).1;
                (0..SIZE).any(|value| instance(value) == exists) == exists
            };
            (format!("{}(_v{bound}, {body})", if exists { "exists" } else { "forall" }), Box::new(holds))
        }
        _ => {
            let (a, b, table) = (dice.below(bound), dice.below(bound), dice.below(3));
            let text = if table == 2 {
                format!("identical(_v{a}, _v{b})")
            } else {
                format!("application(r{table}, _v{a}, _v{b})")
            };
            (
                text,
                Box::new(move |world, values| {
                    world.get(table).map_or(values[a] == values[b], |rows| rows.contains(&[values[a], values[b]]))
                }),
            )
        }
    }
}

#[test]
fn restricted_quantifiers_agree_with_trying_every_individual() {
    for mut dice in cases(40) {
        let tables: Vec<Table> =
            [2, 6].map(|rows| (0..rows).map(|_| [dice.below(SIZE), dice.below(SIZE)]).collect()).into();
        let spell = |rows: &Table| rows.iter().map(|[a, b]| format!("<i{a}, i{b}>")).collect::<Vec<_>>().join(", ");
        let grammar = gel(&format!(
            "world all := {{i0, i1, i2, i3, i4}}. world r0 := {{{}}}. world r1 := {{{}}}.",
            spell(&tables[0]),
            spell(&tables[1])
        ));
        let query = grammar.query().with_world(&grammar.world(None).unwrap());
        for _ in 0..10 {
            let (text, check) = formula(&mut dice, 0, 4);
            assert_eq!(
                query.values(&text).unwrap()[0].as_truth(),
                Some(check(&tables, &mut Vec::new())),
                "{text} in {tables:?}"
            );
        }
    }
}

#[test]
fn the_household_answers_its_questions() {
    let text = fs::read_to_string(project("grammars/ask/answers.tsv")).unwrap();
    let (questions, answers): (Vec<_>, Vec<_>) = text.lines().filter_map(|line| line.split_once('\t')).unzip();
    let arguments = ["ask", "grammars/ask/questions.gel", "--world", "grammars/ask/world"];
    let run = Scratch::new().copy("grammars").pipe(&arguments, questions.join("\n"));
    assert_eq!(run.stdout.split_terminator("\n\n").collect::<Vec<_>>(), answers, "{}", run.stderr);
}

fn relation(table: impl AsRef<[u8]>) -> Run {
    Scratch::new().write("world/likes.csv", table).run(&["eval", "--world", "world", "likes"])
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    for table in [
        "who,what\nann,tea\nbob,2\n",
        "who;what\r\nann;tea\r\n;\r\n\r\nbob;2",
        "who\twhat\nann\ttea\nbob\t2\n",
        "sep=|\nwho|what\nann|tea\nbob|2\n",
        "Who likes what\nwho,what\nann,tea\nbob,2\n",
        "Tastes,,\n,,\nwho,what,\n\"ann\", tea ,\nbob,2,\nbob,2,\n",
        "Tastes, by person, in May\n\nwho;what\nann;tea\nbob;2\n",
        "\n\nwho,what\nann,tea\nbob,2\n\n",
    ] {
        let run = relation(table);
        assert_eq!((&*run.stdout, &*run.stderr), ("{<ann, tea>, <bob, 2>}\n", ""), "{table:?}");
    }
    let run = relation("The people who like tea\nname\nann\n");
    assert!(run.stdout == "{ann}\n" && run.stderr.contains("ambiguous-header"), "{run:?}");
}

#[test]
fn a_number_that_is_no_plain_integer_gets_a_warning() {
    for (cell, warns) in
        [("1.200", true), ("3,5", true), ("1\u{a0}200", true), ("1.2E+03", true), ("1200", false), ("1.2.3", false)]
    {
        let run = relation(format!("who;what\nann;{cell}\n"));
        assert_eq!((run.code, run.stderr.contains("formatted-number")), (Some(0), warns), "{cell}");
    }
}

#[test]
fn a_bad_table_is_named_with_its_line() {
    for (table, code, place) in [
        ("who,what\nann,tea\nbob\n", "ragged-row", "likes.csv:3:1"),
        ("who,what\n\nann,tea,milk\nbob,tea\n", "ragged-row", "likes.csv:3:1"),
        ("who\nann,tea\n", "ragged-row", "likes.csv:2:1"),
        ("who,what\nann,\"tea\nbob,tea\n", "unclosed-quote", "likes.csv:2:1"),
        ("\n", "no-header", "likes.csv"),
    ] {
        let run = relation(table);
        assert!(run.code == Some(2) && run.stderr.contains(code) && run.stderr.contains(place), "{table:?} {run:?}");
    }
}

#[test]
fn a_predicate_that_the_world_lacks_is_never_false() {
    let scratch = Scratch::new();
    scratch.copy("grammars").write("w.gel", "world dog := {}. world barks := {fido}. world chase := {fido}.");
    let run = scratch.run(&["ask", "grammars/ask/questions.gel", "--world", "w.gel", "Does every dog bark?"]);
    assert_eq!((run.code, &*run.stdout), (Some(2), ""));
    assert!(
        ["no predicate `bark`", "did you mean `barks`", "questions.gel:"].iter().all(|it| run.stderr.contains(it)),
        "{run:?}"
    );
    let run = scratch.run(&["ask", "grammars/ask/questions.gel", "--world", "w.gel", "Does Rex chase Tom?"]);
    assert!(run.code == Some(2) && run.stderr.contains("wrong-arity"), "{run:?}");
}

#[test]
fn bad_definitions_are_errors_at_their_place() {
    for (source, code) in [
        ("world a := {x}. world a := {y}.", "repeated-constant"),
        ("world a := union(b, {x}). world b := union(a, {y}).", "world-cycle"),
        ("world a := union(missing, {x}).", "unknown-predicate"),
        ("world a := x & y.", "no-value"),
        ("world a := [f: x] | [f: y].", "ambiguous-constant"),
    ] {
        let error = gel(source).world(None).unwrap_err();
        assert_eq!((error.diagnostics()[0].code, error.diagnostics()[0].labels.is_empty()), (code, false));
    }
}
