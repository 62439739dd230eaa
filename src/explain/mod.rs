//! Why a sentence has no reading.
//!
//! The parser records no origins, so all starts from the finished chart. [`search`] tries each rule on neighbouring
//! edges, leniently, and keeps the steps that fail for little. [`repair`] lets each succeed and parses on, which tells
//! the cause from the thousands of failures that do not matter. [`origin`] then follows the values of the likeliest few
//! back to their source lines, and [`report`] words the result.

mod against;
mod attempt;
mod by_hand;
mod edited;
mod explanation;
mod finished;
mod html;
mod investigation;
mod origin;
mod question;
mod repair;
mod replay;
mod report;
mod rounds;
mod rows;
mod search;
mod sentence;
mod sizes;
mod trial;
mod verdict;
mod wording;
mod words;

pub(crate) use by_hand::{Operand, Operands, explain_clash};
pub use explanation::Explanation;
pub use question::{Phrase, Question};
