//! Asking for memory before work that would abort without it.

/// Whether the system would give this process so many more bytes. None of them is touched.
pub fn has_room(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that nothing uses could be optimized away, and its failure with it.
    std::hint::black_box(probe);
    is_granted
}

/// Refuses to place so many B-rep faces and triangles if they are past their limits, or past the system's memory.
pub fn require_room_to_place(faces: u64, triangles: u64) -> Result<(), String> {
    /// Each is tens of gigabytes.
    const MAX_FACES: u64 = 10_000_000;
    const MAX_TRIANGLES: u64 = 60_000_000;
    /// What a placed face and a placed triangle take, in bytes, by the time that they have been united.
    const FACE_MEMORY: u64 = 4500;
    const TRIANGLE_MEMORY: u64 = 400;
    if faces > MAX_FACES {
        Err(format!("the assembly has more than {MAX_FACES} faces"))
    } else if triangles > MAX_TRIANGLES {
        Err(format!("the assembly has more than {MAX_TRIANGLES} triangles"))
    } else if !has_room(faces * FACE_MEMORY + triangles * TRIANGLE_MEMORY) {
        Err(format!("there is not enough memory for its {} faces", faces + triangles))
    } else {
        Ok(())
    }
}
