//! Tests through the library and the real binary, in one program so that it is linked once.

mod corpora;
mod delphin;
mod delphin_corpora;
mod harness;
mod idlp;
mod inventor;
mod language;
mod manual;
mod model;
mod morphology;
mod mrs;
mod random;
mod unification;
