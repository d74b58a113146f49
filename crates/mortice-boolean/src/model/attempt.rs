//! The settings that differ between one run of the pipeline and the next.

use mortice_geom::Bounds;

use crate::options::Tolerances;

/// The settings of one run of the pipeline.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attempt {
    pub tolerances: Tolerances,
    /// How much of its own gap an edge or vertex adds to the tolerance, outside the zones.
    pub gap_share: f64,
    pub zones: Vec<Zone>,
    /// Whether to look for places where an operand touches itself, which costs time on crowded faces.
    pub finds_self_contacts: bool,
    /// Whether to look for a detour from every loose end. Where solids only touch, an end is rightly loose.
    pub mends_all_ends: bool,
    /// Whether a vertex stands for a shallow crossing as far away as its edge grazes the face, and shares the gap of an
    /// edge that it is on.
    pub joins_grazes: bool,
}

/// A box within which edges and faces have another local tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Zone {
    pub bounds: Bounds,
    pub gap_share: f64,
    /// What is added besides.
    pub widening: f64,
}

impl Attempt {
    pub fn first(tolerances: Tolerances) -> Self {
        Self {
            tolerances,
            gap_share: 1.0,
            zones: Vec::new(),
            finds_self_contacts: false,
            mends_all_ends: false,
            joins_grazes: true,
        }
    }

    /// The share of its gap and the widening for something within `bounds`.
    pub fn at(&self, bounds: Bounds) -> (f64, f64) {
        let zone = self.zones.iter().rev().find(|zone| zone.bounds.overlaps(bounds));
        zone.map_or((self.gap_share, 0.0), |zone| (zone.gap_share, zone.widening))
    }
}
