//! Asking for memory before work that would abort without it.

/// Whether the system would give this process so many more bytes. None of them is touched.
pub fn has_room(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that nothing uses could be optimized away, and its failure with it.
    std::hint::black_box(probe);
    is_granted
}

/// The most B-rep faces and triangles that an assembly may expand to. Each is tens of gigabytes.
const MAX_FACES: u64 = 10_000_000;
const MAX_TRIANGLES: u64 = 60_000_000;

/// What a placed face and a placed triangle take, in bytes, by the time that they have been united.
const FACE_MEMORY: u64 = 4500;
const TRIANGLE_MEMORY: u64 = 400;

/// Why the parts of an assembly cannot all be copied to their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RoomError {
    /// There would be more B-rep faces than this limit.
    #[error("the assembly has more than {0} faces")]
    TooManyFaces(u64),
    /// There would be more triangles than this limit.
    #[error("the assembly has more than {0} triangles")]
    TooManyTriangles(u64),
    /// The system has not the memory for this many faces and triangles together.
    #[error("there is not enough memory for its {0} faces")]
    OutOfMemory(u64),
}

/// Refuses to place so many B-rep faces and triangles if they are past their limits, or past the system's memory.
///
/// A few lines of a file can nest to billions of copies, so a reader asks this before it expands them.
pub fn check_room_to_place(faces: u64, triangles: u64) -> Result<(), RoomError> {
    if faces > MAX_FACES {
        Err(RoomError::TooManyFaces(MAX_FACES))
    } else if triangles > MAX_TRIANGLES {
        Err(RoomError::TooManyTriangles(MAX_TRIANGLES))
    } else if !has_room(faces * FACE_MEMORY + triangles * TRIANGLE_MEMORY) {
        Err(RoomError::OutOfMemory(faces + triangles))
    } else {
        Ok(())
    }
}
