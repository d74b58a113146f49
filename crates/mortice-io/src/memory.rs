//! Asking for memory before work that would abort without it.

/// Whether the system would give this process so many more bytes. None of them is touched.
pub fn has_room(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that nothing uses could be optimized away, and its failure with it.
    std::hint::black_box(probe);
    is_granted
}
