//! Tests through the library and the real binary, in one program so that it is linked once.

mod corpora;
mod harness;
mod manual;
