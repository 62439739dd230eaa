//! The commands that both the program and the REPL offer.

use clap::Subcommand;

use super::console::{Console, Outcome};
use super::{ask, check, convert, eval, explain, generate, new, parse, show, solve, test, tokenize, unify, why};

#[derive(Subcommand)]
pub enum Command {
    Parse(parse::Arguments),
    Test(test::Arguments),
    Eval(eval::Arguments),
    Why(why::Arguments),
    Show(show::Arguments),
    Unify(unify::Arguments),
    Ask(ask::Arguments),
    Generate(generate::Arguments),
    Solve(solve::Arguments),
    Tokenize(tokenize::Arguments),
    Check(check::Arguments),
    Explain(explain::Arguments),
    Convert(convert::Arguments),
    New(new::Arguments),
}

impl Command {
    pub fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Parse(arguments) => parse::run(&arguments, console),
            Self::Test(arguments) => test::run(&arguments, console),
            Self::Eval(arguments) => eval::run(&arguments, console),
            Self::Why(arguments) => why::run(&arguments, console),
            Self::Show(arguments) => show::run(&arguments, console),
            Self::Unify(arguments) => unify::run(&arguments, console),
            Self::Generate(arguments) => generate::run(&arguments, console),
            Self::Ask(arguments) => ask::run(&arguments, console),
            Self::Solve(arguments) => solve::run(&arguments, console),
            Self::Tokenize(arguments) => tokenize::run(&arguments, console),
            Self::Check(arguments) => check::run(&arguments, console),
            Self::Explain(arguments) => explain::run(&arguments),
            Self::Convert(arguments) => convert::run(&arguments, console),
            Self::New(arguments) => new::run(&arguments),
        }
    }
}
