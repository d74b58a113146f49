//! A surface of OpenCASCADE's, and how its parameters follow from ours.

use glam::{DAffine2, DMat2, DVec2};
use mortice_brep::{EdgeId, Face, UvFace};
use mortice_exchange::export::{Chart, LEAST_UNCERTAINTY};
use mortice_geom::{Interval, Surface, UvBox};

use super::Handle;
use crate::read::LooseFace;
use crate::write::uv_shift;

/// Where two parametrizations are compared, as shares of the face's uv box. None is on a line of symmetry.
const PROBES: [[f64; 2]; 4] = [[0.43, 0.57], [0.09, 0.21], [0.93, 0.34], [0.27, 0.89]];

/// They are the same if they agree far better than OpenCASCADE can tell.
const SAME_POINT: f64 = 0.01 * LEAST_UNCERTAINTY;

/// A step by this share of the uv box shows which way our parameters run, and is far too short to pass a pole.
const STEP: f64 = 1e-3;

pub(super) struct Support {
    /// A face that lies on it.
    pub face: Handle,
    /// At most it swaps, negates and shifts the parameters.
    pub to_theirs: DAffine2,
    /// Whether its normal is opposite to that of our surface.
    pub is_flipped: bool,
    /// Whether it goes on beyond the face.
    pub is_extensible: bool,
    /// The range of each of our parameters between the two sides of a seam.
    pub seams: [Option<Interval>; 2],
    /// Our parameters of about the middle of the face, in the period that OpenCASCADE has it in.
    pub centre: DVec2,
}

impl Support {
    /// That of a face that was read. `ranges` are OpenCASCADE's, for each edge.
    pub fn of_read(
        handle: Handle,
        face: &Face,
        read: &LooseFace,
        seams: &[EdgeId],
        ranges: &[Interval],
    ) -> Option<Self> {
        let (surface, is_flipped) = (face.surface(), face.is_reversed());
        let is_extensible = surface.is_analytic() && !read.is_trimmed;
        let (to_theirs, centre) = (DAffine2::IDENTITY, DVec2::ZERO);
        let support = Self { face: handle, to_theirs, is_flipped, is_extensible, seams: [None; 2], centre };
        if matches!(surface, Surface::Plane { .. }) {
            return read.is_plane.then_some(support);
        }
        let (mut uv_box, mut on_seams) = (UvBox::EMPTY, Vec::new());
        for (coedge, trace) in &read.sides {
            let [start, middle, end] = [0.0, 0.5, 1.0].map(|at| ranges[coedge.edge.index()].at(at));
            let trace = trace.as_ref()?;
            uv_box = [start, middle, end].into_iter().map(|t| trace(t)).fold(uv_box, UvBox::including);
            on_seams.extend(seams.contains(&coedge.edge).then(|| (coedge.edge, trace(middle))));
        }
        let to_ours = map_to_ours(surface, read, uv_box)?;
        let on_seams = on_seams.into_iter().map(|(edge, uv)| (edge, to_ours.transform_point2(uv)));
        let (seams, centre) = (between_seams(surface, on_seams.collect()), to_ours.transform_point2(uv_box.middle()));
        Some(Self { to_theirs: to_ours.inverse(), seams, centre, ..support })
    }

    /// That of a uv face whose `chart` is written as a new surface.
    pub fn of_written(face: Handle, uv_face: &UvFace, chart: &Chart) -> Self {
        let seams = uv_face.loops.iter().flatten().filter(|side| side.is_seam);
        let on_seams = seams.map(|side| {
            let nodes = side.trim.nodes();
            (side.coedge.edge, nodes[0].uv.midpoint(nodes[nodes.len() - 1].uv))
        });
        Self {
            face,
            to_theirs: DAffine2::from_translation(uv_shift(&chart.surface) - chart.origin),
            is_flipped: false,
            is_extensible: uv_face.surface.is_analytic(),
            seams: between_seams(&uv_face.surface, on_seams.collect()),
            centre: uv_face.uv_box().middle(),
        }
    }
}

/// The map from OpenCASCADE's parameters to ours, if it only swaps, negates and shifts them.
fn map_to_ours(surface: &Surface, read: &LooseFace, uv_box: UvBox) -> Option<DAffine2> {
    let probes = PROBES.map(|[u, v]| (uv_box.at(u, v), (read.point)(uv_box.at(u, v))));
    let fits = |map: &DAffine2| {
        probes.iter().all(|&(uv, point)| surface.point(map.transform_point2(uv)).distance(point) <= SAME_POINT)
    };
    let measured = || {
        let (theirs, ours) = (probes[0].0, surface.project(probes[0].1));
        let [du, dv] = [0, 1].map(|axis| {
            let step = STEP * uv_box[axis].length();
            let moved = surface.project_near((read.point)(theirs + step * DVec2::AXES[axis]), ours);
            ((surface.nearest_turn(moved, ours) - ours) / step).round()
        });
        let matrix = DMat2::from_cols(du, dv);
        Some(DAffine2::from_mat2_translation(matrix, ours - matrix * theirs))
            .filter(|_| matrix.determinant().abs() == 1.0)
    };
    Some(DAffine2::IDENTITY).filter(fits).or_else(|| measured().filter(fits))
}

/// For each parameter, its range from one side of a seam to the other. Each side is given with its middle.
fn between_seams(surface: &Surface, mut sides: Vec<(EdgeId, DVec2)>) -> [Option<Interval>; 2] {
    sides.sort_by_key(|(edge, _)| *edge);
    [0, 1].map(|axis| {
        let period = surface.periods()[axis]?;
        let pairs = sides.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let mut ranges = pairs.map(|pair| Interval::between(pair[0].1[axis], pair[1].1[axis]));
        ranges.find(|range| range.length() > 0.5 * period)
    })
}
