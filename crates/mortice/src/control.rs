//! What a caller can choose, watch and stop.

pub(crate) mod cancel;
pub(crate) mod options;
pub(crate) mod progress;
