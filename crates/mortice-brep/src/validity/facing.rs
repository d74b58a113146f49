//! Which way a closed shell faces, from no more of its volume than the sign.

use glam::DVec3;
use mortice_parallel::prelude::*;

use crate::{Edge, Face};

/// A volume has a sure sign if it is this many times its estimated error, which is that of a far coarser rule.
const MARGIN: f64 = 2.0;

/// Whether the `faces` of a closed shell enclose no negative volume. `edges` are those of their body, and `apex`
/// is any point near them.
///
/// Each face is measured roughly, and then the least certain ones in full, until the sign is sure.
pub fn faces_outwards(faces: &[Face], edges: &[Edge], apex: DVec3) -> bool {
    let rough = |face| (face, Face::rough_volume(face, edges, apex));
    // A rough measure takes a few evaluations for each edge, so a thread is handed several faces at once.
    let mut parts: Vec<(&Face, (f64, f64))> = faces.par_iter().with_min_len(8).map(rough).collect();
    parts.sort_by(|a, b| b.1.1.abs().total_cmp(&a.1.1.abs()));
    let mut measured = 0;
    loop {
        let (volume, error) = parts.iter().fold((0.0, 0.0), |sums, (_, part)| (sums.0 + part.0, sums.1 + part.1));
        if measured == parts.len() || f64::abs(volume) > MARGIN * error {
            return volume >= 0.0;
        }
        // Batches double, so that there are few rounds and at most about twice the work that was needed.
        let end = (2 * measured + 2).min(parts.len());
        parts[measured..end].par_iter_mut().for_each(|(face, part)| *part = (face.measures(edges, apex).volume, 0.0));
        measured = end;
    }
}
