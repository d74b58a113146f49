use std::sync::atomic::{AtomicU64, Ordering};

use crate::Sign;

static DOUBLE_DOUBLE: AtomicU64 = AtomicU64::new(0);
static EXACT: AtomicU64 = AtomicU64::new(0);

/// How often the slow stages have decided a question about points defined by planes, in this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StageCounts {
    /// Questions that the filter and identity left open, and double-doubles settled.
    pub double_double: u64,
    /// Questions that took exact arithmetic.
    pub exact: u64,
}

/// The counts so far. The filter's own decisions are not counted: that would cost more than making them.
pub fn stage_counts() -> StageCounts {
    StageCounts { double_double: DOUBLE_DOUBLE.load(Ordering::Relaxed), exact: EXACT.load(Ordering::Relaxed) }
}

/// Takes the answer of double-doubles if they have one, else asks exact arithmetic.
pub(crate) fn decide(double_double: Option<Sign>, exact: impl FnOnce() -> Option<Sign>) -> Sign {
    if double_double.is_some() { &DOUBLE_DOUBLE } else { &EXACT }.fetch_add(1, Ordering::Relaxed);
    double_double.or_else(exact).unwrap_or(Sign::Zero)
}
