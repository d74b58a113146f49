//! The operations that callers ask for, each of which runs the stages in [`pipeline`] and retries a failure.

mod boolean;
mod fragment;
mod insert;
mod labels;
mod one_pass;
mod pipeline;
mod retry;
mod sheets;
mod stepwise;

pub use self::boolean::evaluate;
pub use self::fragment::fragment;
pub use self::sheets::evaluate_sheets;
