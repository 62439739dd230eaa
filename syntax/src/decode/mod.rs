//! From the bytes that people save to one canonical text.

mod canonical;
mod encoding;
mod file;
mod guess;
mod narrow;
mod stream;
mod wide;

pub(crate) use canonical::canonical;
pub use canonical::normalize;
pub use encoding::{Encoding, UnknownEncoding};
pub(crate) use file::{Doubt, Hints, decode};
pub use stream::Lines;
pub(crate) use wide::Undecodable;
