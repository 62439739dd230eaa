//! Tests through the library and the real binary, in one program so that it is linked once.

mod corpora;
mod delphin;
mod delphin_corpora;
mod harness;
mod manual;
mod morphology;
mod mrs;
