//! Parsing by hand, one rule at a time: `cargo run --example model`.

use gelid::{Error, Grammar};

const GRAMMAR: &str = "
    start S.
    word the := Det.
    word dog := N[num: sg].
    word barks := VP[num: sg].
    rule NounPhrase := NP[num: @N] --> Det + N[num: @N].
    rule Clause := S --> NP[num: @N] + VP[num: @N].
";

fn main() -> Result<(), Error> {
    let grammar = Grammar::from_source("tiny.gel", GRAMMAR)?;
    let words = grammar.model("the dog barks")?;
    let mut model = words.clone();
    for rule in ["Clause", "NounPhrase", "NounPhrase", "Clause"] {
        let update = model.evaluate(rule)?;
        if update.is_empty() {
            println!("{rule} is true already");
        }
        for edge in update.edges() {
            println!("{rule} needs {} over {:?}", edge.value(), edge.covers());
        }
        model = model.apply(&update)?;
    }
    println!("the last model has {} edges and {} reading", model.edges().len(), model.parse()?.count()?);
    println!("the first still has {} edges", words.edges().len());
    Ok(())
}
