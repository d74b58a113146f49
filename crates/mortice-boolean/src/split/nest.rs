//! Groups loops into faces: each hole goes to the innermost outer loop around it.
//!
//! Away from one fixed point, every surface but a torus can be drawn in a plane, and a hole is a loop with that point
//! on its left. On a torus, loops that wind around are first paired into bands, which then count as outer loops.

use glam::DVec2;
use mortice_brep::{Coedge, Domain, Edge, EdgeId, Face, Loop, Outline, Trim, VertexId};
use mortice_geom::Surface;
use rustc_hash::FxHashMap;

use crate::sample::ODD_FRACTION;
use crate::sets::Sets;

struct Ring {
    outline: Outline,
    /// Loops that are joined by edges have the same one, and so cannot be around each other.
    component: usize,
    /// A point on it.
    point: DVec2,
}

/// A face in the making.
struct Region {
    rings: Vec<usize>,
    /// The region within its outer rings.
    domain: Domain,
}

pub(super) fn faces(whole: &Face, edges: &[Edge], loops: Vec<Loop>) -> Vec<Face> {
    let surface = whole.surface();
    let tolerance = loops.iter().flatten().map(|coedge| edges[coedge.edge].tolerance).fold(0.0, f64::max);
    let components = components(edges, &loops);
    let is_torus = surface.periods().iter().all(Option::is_some);
    let face = |chains: Vec<Loop>| Face::new(surface.clone(), whole.is_reversed(), chains);
    if !is_torus && components.iter().all(|&component| component == 0) && whole.loops().len() == 1 {
        return loops.into_iter().map(|chain| face(vec![chain])).collect();
    }

    let mut trims: FxHashMap<EdgeId, Vec<Trim>> = FxHashMap::default();
    for coedge in loops.iter().flatten() {
        trims.entry(coedge.edge).or_insert_with(|| Trim::along(surface, &edges[coedge.edge]));
    }
    let ring = |(chain, component): (&Loop, usize)| {
        let outline = Outline::join(surface, whole.is_reversed(), chain, |coedge: Coedge| trims[&coedge.edge].clone());
        let (trim, nodes) = (&outline.trims()[0], outline.trims()[0].nodes());
        let point = trim.node_at(surface, nodes[0].t + ODD_FRACTION * (nodes[nodes.len() - 1].t - nodes[0].t)).uv;
        Ring { outline, component, point }
    };
    let rings: Vec<Ring> = loops.iter().zip(components).map(ring).collect();
    let domain = |members: &[usize]| {
        Domain::new(surface, members.iter().map(|&ring| rings[ring].outline.clone()).collect(), tolerance)
    };

    let holes = holes(&rings, is_torus);
    let mut outer: Vec<Vec<usize>> = if is_torus { bands(surface, &rings, &loops, edges) } else { Vec::new() };
    let is_single = |&ring: &usize| {
        holes.binary_search(&ring).is_err() && !(is_torus && rings[ring].outline.shift() != DVec2::ZERO)
    };
    outer.extend((0..rings.len()).filter(is_single).map(|ring| vec![ring]));
    let mut regions: Vec<Region> = outer.into_iter().map(|rings| Region { domain: domain(&rings), rings }).collect();
    let outer_counts: Vec<usize> = regions.iter().map(|region| region.rings.len()).collect();

    let mut outermost = Vec::new();
    for hole in holes {
        let holds = |region: usize, ring: &Ring| {
            let own = &regions[region].rings[..outer_counts[region]];
            own.iter().all(|&other| rings[other].component != ring.component)
                && regions[region].domain.contains(ring.point)
        };
        let around = (0..regions.len()).filter(|&region| holds(region, &rings[hole]));
        match around.reduce(|best, other| if holds(best, &rings[regions[other].rings[0]]) { other } else { best }) {
            Some(region) => regions[region].rings.push(hole),
            None => outermost.push(hole),
        }
    }
    let can_be_unbounded = is_torus || (surface.periods() != [None; 2] && !surface.poles().is_empty());
    let outermost: Vec<Vec<usize>> =
        outermost.chunks(if can_be_unbounded { usize::MAX } else { 1 }).map(<[usize]>::to_vec).collect();
    let finish = |members: Vec<usize>, domain: Domain| {
        face(members.iter().map(|&ring| loops[ring].clone()).collect()).with_domain(domain)
    };
    let bounded = regions.into_iter().zip(outer_counts).map(|(region, count)| {
        let domain = if region.rings.len() == count { region.domain } else { domain(&region.rings) };
        finish(region.rings, domain)
    });
    bounded.chain(outermost.into_iter().map(|members| finish(members.clone(), domain(&members)))).collect()
}

/// For each loop, the first loop that it is joined to.
fn components(edges: &[Edge], loops: &[Loop]) -> Vec<usize> {
    let (mut sets, mut owners) = (Sets::new(loops.len()), FxHashMap::<VertexId, usize>::default());
    for (index, chain) in loops.iter().enumerate() {
        chain.iter().for_each(|coedge| sets.join(index, *owners.entry(coedge.start(edges)).or_insert(index)));
    }
    (0..loops.len()).map(|index| sets.find(index)).collect()
}

/// The rings that have the outside on their left, in order: at most one in each component.
fn holes(rings: &[Ring], is_torus: bool) -> Vec<usize> {
    let inwardness = |ring: &Ring| match ring.outline.shift() {
        DVec2::ZERO => ring.outline.signed_area(),
        shift if !is_torus && shift.element_sum() > 0.0 => f64::NEG_INFINITY,
        _ => f64::INFINITY,
    };
    let mut found: Vec<(usize, f64, usize)> =
        rings.iter().enumerate().map(|(index, ring)| (ring.component, inwardness(ring), index)).collect();
    found.retain(|ring| ring.1 < 0.0);
    found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    found.dedup_by_key(|ring| ring.0);
    let mut holes: Vec<usize> = found.into_iter().map(|ring| ring.2).collect();
    holes.sort_unstable();
    holes
}

/// Pairs each ring that winds around a torus with the nearest one on its left that winds the other way.
fn bands(surface: &Surface, rings: &[Ring], loops: &[Loop], edges: &[Edge]) -> Vec<Vec<usize>> {
    let Some(heading) = rings.iter().map(|ring| ring.outline.shift()).find(|&shift| shift != DVec2::ZERO) else {
        return Vec::new();
    };
    let running =
        |sense: f64| (0..rings.len()).filter(move |&ring| sense * rings[ring].outline.shift().dot(heading) > 0.0);
    let mut free: Vec<usize> = running(-1.0).collect();
    let band = |first: usize| {
        // Rings that touch bound no band: turning left at that vertex would have made them one.
        let width = |other: usize| match loops[first]
            .iter()
            .any(|a| loops[other].iter().any(|b| a.start(edges) == b.start(edges)))
        {
            true => f64::INFINITY,
            false => Domain::new(surface, [first, other].map(|ring| rings[ring].outline.clone()).into(), 0.0).area(),
        };
        let nearest = free.iter().map(|&other| width(other)).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        std::iter::once(first).chain(nearest.map(|(place, _)| free.remove(place))).collect()
    };
    running(1.0).map(band).collect()
}
