//! Tests through the library and the real binary, in one program so that it is linked once.

mod corpora;
mod delphin;
mod delphin_corpora;
mod grammars;
mod harness;
mod idlp;
mod inventor;
mod language;
mod logic;
mod manual;
mod model;
mod morphology;
mod mrs;
mod nltk_meanings;
mod oracle;
mod random;
mod theories;
mod types;
mod unification;
mod worlds;
