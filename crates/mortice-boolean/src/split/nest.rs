//! Groups loops into faces: each hole goes to the innermost outer loop around it.
//!
//! Away from one fixed point, every surface but a torus can be drawn in a plane, and a hole is a loop with that point
//! on its left. On a torus, loops that wind around are first paired into bands, which then count as outer loops.

use glam::DVec2;
use mortice_brep::{Coedge, Domain, Edge, EdgeId, Face, Loop, Trim, TrimLoop, VertexId};
use mortice_geom::{Bounds, LazyTree, Surface};
use mortice_parallel::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::batch;
use crate::query::sample::ODD_FRACTION;
use crate::sets::Sets;

/// So many loops of one face are worth another thread's time.
const MANY_RINGS: usize = 32;

struct Ring {
    chain: Loop,
    trim_loop: TrimLoop,
    /// Loops that are joined by edges have the same one, and so cannot be around each other.
    component: usize,
}

/// The faces before they are given their holes.
struct Regions<'a> {
    surface: &'a Surface,
    rings: &'a [Ring],
    outer: Vec<Vec<usize>>,
    domains: Vec<Domain>,
    tree: LazyTree,
}

/// The faces that the `traced` loops bound, with the loops of `whole` at the places `untouched`, which nothing touched.
pub(super) fn faces(whole: &Face, edges: &[Edge], traced: Vec<Loop>, untouched: &[usize]) -> Vec<Face> {
    let surface = whole.surface();
    let components = components(edges, &traced);
    let is_torus = surface.periods().iter().all(Option::is_some);
    // The commonest case: a disc that is cut right across has no holes to nest.
    if !is_torus
        && untouched.is_empty()
        && whole.loops().len() == 1
        && components.iter().all(|&component| component == 0)
    {
        return traced.into_iter().map(|chain| whole.with_loops(vec![chain], None)).collect();
    }
    if let Some(faces) = by_contour(whole, edges, &traced, &components, untouched) {
        return faces;
    }
    let rings = rings(whole, edges, traced, components, untouched);
    let tolerance =
        rings.iter().flat_map(|ring| &ring.chain).map(|coedge| edges[coedge.edge].tolerance).fold(0.0, f64::max);
    let domain = |members: &[usize]| {
        Domain::new(surface, members.iter().map(|&ring| rings[ring].trim_loop.clone()).collect(), tolerance)
    };

    let holes = holes(rings.iter().map(|ring| (ring.component, ring.inwardness(is_torus))));
    let mut outer: Vec<Vec<usize>> = if is_torus { bands(surface, &rings, edges) } else { Vec::new() };
    let is_single = |&ring: &usize| {
        holes.binary_search(&ring).is_err() && !(is_torus && rings[ring].trim_loop.shift() != DVec2::ZERO)
    };
    outer.extend((0..rings.len()).filter(is_single).map(|ring| vec![ring]));
    let regions = Regions {
        surface,
        rings: &rings,
        domains: outer.par_iter().with_min_len(MANY_RINGS).map(|members| domain(members)).collect(),
        outer,
        tree: LazyTree::default(),
    };

    let (mut members, mut outermost) = (regions.outer.clone(), Vec::new());
    let owner = |&hole: &usize| regions.innermost_around(&rings[hole]);
    let owners: Vec<Option<usize>> = holes.par_iter().with_min_len(MANY_RINGS).map(owner).collect();
    for (hole, owner) in holes.into_iter().zip(owners) {
        owner.map_or(&mut outermost, |region| &mut members[region]).push(hole);
    }
    let can_be_unbounded = is_torus || (surface.periods() != [None; 2] && !surface.poles().is_empty());
    members.extend(outermost.chunks(if can_be_unbounded { usize::MAX } else { 1 }).map(<[usize]>::to_vec));
    let mut plain = regions.domains.into_iter();
    let domain = |members: &Vec<usize>| {
        plain.next().filter(|plain| plain.trim_loops().len() == members.len()).unwrap_or_else(|| domain(members))
    };
    let domains: Vec<Domain> = members.iter().map(domain).collect();
    let mut rings = rings;
    let face = |(members, domain): (Vec<usize>, Domain)| {
        whole.with_loops(members.into_iter().map(|ring| std::mem::take(&mut rings[ring].chain)).collect(), Some(domain))
    };
    members.into_iter().zip(domains).map(face).collect()
}

/// The same with no trim loops. Nothing unless the loops have a contour, in which something is around each hole.
fn by_contour(
    whole: &Face,
    edges: &[Edge],
    traced: &[Loop],
    components: &[usize],
    untouched: &[usize],
) -> Option<Vec<Face>> {
    let mut chains: Vec<Loop> =
        traced.iter().chain(untouched.iter().map(|&place| &whole.loops()[place])).cloned().collect();
    let contour = whole.contour_of(&chains, edges)?;
    let component = |chain: usize| components.get(chain).copied().unwrap_or(chain);
    let holes = holes((0..chains.len()).map(|chain| (component(chain), contour.signed_area(chain))));
    let around = |inner: usize| {
        let mut found = SmallVec::<[usize; 4]>::new();
        let uv = whole.surface().project(edges[chains[inner][0].edge].point_at(ODD_FRACTION));
        contour.windings(uv, |chain, winding| found.extend((winding > 0).then_some(chain)));
        found.retain(|&mut outer| component(outer) != component(inner) && holes.binary_search(&outer).is_err());
        found.sort_unstable();
        found
    };
    let innermost = |&hole: &usize| {
        around(hole).into_iter().reduce(|best, other| if around(other).contains(&best) { other } else { best })
    };
    let owners: Vec<usize> = holes.iter().map(innermost).collect::<Option<_>>()?;
    let mut loops: Vec<Vec<Loop>> = chains.drain(..).map(|chain| vec![chain]).collect();
    for (hole, owner) in holes.into_iter().zip(owners) {
        let hole = std::mem::take(&mut loops[hole]);
        loops[owner].extend(hole);
    }
    Some(loops.into_iter().filter(|loops| !loops.is_empty()).map(|loops| whole.with_loops(loops, None)).collect())
}

fn rings(whole: &Face, edges: &[Edge], traced: Vec<Loop>, components: Vec<usize>, untouched: &[usize]) -> Vec<Ring> {
    let (surface, count) = (whole.surface(), traced.len());
    let mut ids: Vec<EdgeId> = traced.iter().flatten().map(|coedge| coedge.edge).collect();
    ids.sort_unstable();
    ids.dedup();
    let trims: Vec<Vec<Trim>> =
        ids.par_iter().with_min_len(batch::CHEAP).map(|&id| Trim::along(surface, &edges[id])).collect();
    let new = traced.into_par_iter().zip(components).with_min_len(MANY_RINGS).map(|(chain, component)| {
        let trims_of = |coedge: Coedge| trims[ids.partition_point(|&id| id < coedge.edge)].clone();
        Ring { trim_loop: TrimLoop::join(surface, whole.is_reversed(), &chain, trims_of), chain, component }
    });
    let old = untouched.iter().map(|&place| Ring {
        chain: whole.loops()[place].clone(),
        trim_loop: whole.domain(edges).trim_loops()[place].clone(),
        component: count + place,
    });
    let mut rings: Vec<Ring> = new.collect();
    rings.extend(old);
    rings
}

impl Ring {
    /// The area on its left, which is negative if the outside is.
    fn inwardness(&self, is_torus: bool) -> f64 {
        match self.trim_loop.shift() {
            DVec2::ZERO => self.trim_loop.signed_area(),
            shift if !is_torus && shift.element_sum() > 0.0 => f64::NEG_INFINITY,
            _ => f64::INFINITY,
        }
    }
}

impl Regions<'_> {
    fn innermost_around(&self, hole: &Ring) -> Option<usize> {
        // Only v is searched where u wraps around, and nothing where both do.
        let wraps = self.surface.periods().map(|period| period.is_some());
        let flat = |uv: DVec2| DVec2::select(wraps.into(), DVec2::ZERO, uv).extend(0.0);
        let zone = |domain: &Domain| match domain.trim_loops().iter().all(|trim_loop| trim_loop.shift() == DVec2::ZERO)
        {
            true => Bounds::of([0.0, 1.0].map(|end| flat(domain.uv_box().at(end, end)))),
            // Everywhere, yet finite, so that the size and the centre of the box do not overflow.
            false => Bounds::around(glam::DVec3::ZERO, f64::MAX / 4.0),
        };
        let mut around: SmallVec<[usize; 4]> = SmallVec::new();
        let start = Bounds::around(flat(hole.trim_loop.trims()[0].nodes()[0].uv), 0.0);
        self.tree.search(self.domains.iter().map(zone), start, |region| {
            around.extend(self.is_apart(region, hole).then_some(region))
        });
        around.sort_unstable();
        if let ([only], [false, false]) = (&around[..], wraps) {
            // In a plane, something must be around a hole.
            return Some(*only);
        }
        let around = around.into_iter().filter(|&region| self.holds(region, hole));
        around.reduce(|best, other| if self.holds(best, &self.rings[self.outer[other][0]]) { other } else { best })
    }

    fn is_apart(&self, region: usize, ring: &Ring) -> bool {
        self.outer[region].iter().all(|&own| self.rings[own].component != ring.component)
    }

    fn holds(&self, region: usize, ring: &Ring) -> bool {
        let (trim, nodes) = (&ring.trim_loop.trims()[0], ring.trim_loop.trims()[0].nodes());
        let point =
            || trim.node_at(self.surface, nodes[0].t + ODD_FRACTION * (nodes[nodes.len() - 1].t - nodes[0].t)).uv;
        self.is_apart(region, ring) && self.domains[region].contains(point())
    }
}

/// For each loop, the first loop that it is joined to.
fn components(edges: &[Edge], loops: &[Loop]) -> Vec<usize> {
    let (mut sets, mut owners) = (Sets::new(loops.len()), FxHashMap::<VertexId, usize>::default());
    for (index, chain) in loops.iter().enumerate() {
        chain.iter().for_each(|coedge| sets.join(index, *owners.entry(coedge.start(edges)).or_insert(index)));
    }
    (0..loops.len()).map(|index| sets.find(index)).collect()
}

/// From the component and inwardness of each ring, those with the outside on their left, in order: one at most in each.
fn holes(rings: impl Iterator<Item = (usize, f64)>) -> Vec<usize> {
    let mut found: Vec<(usize, f64, usize)> = rings.zip(0..).map(|(ring, index)| (ring.0, ring.1, index)).collect();
    found.retain(|ring| ring.1 < 0.0);
    found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    found.dedup_by_key(|ring| ring.0);
    let mut holes: Vec<usize> = found.into_iter().map(|ring| ring.2).collect();
    holes.sort_unstable();
    holes
}

/// Pairs each ring that winds around a torus with the nearest one on its left that winds the other way.
fn bands(surface: &Surface, rings: &[Ring], edges: &[Edge]) -> Vec<Vec<usize>> {
    let Some(heading) = rings.iter().map(|ring| ring.trim_loop.shift()).find(|&shift| shift != DVec2::ZERO) else {
        return Vec::new();
    };
    let running =
        |sense: f64| (0..rings.len()).filter(move |&ring| sense * rings[ring].trim_loop.shift().dot(heading) > 0.0);
    let mut free: Vec<usize> = running(-1.0).collect();
    let band = |first: usize| {
        // Rings that touch bound no band: turning left at that vertex would have made them one.
        let width = |other: usize| match rings[first]
            .chain
            .iter()
            .any(|a| rings[other].chain.iter().any(|b| a.start(edges) == b.start(edges)))
        {
            true => f64::INFINITY,
            false => Domain::new(surface, [first, other].map(|ring| rings[ring].trim_loop.clone()).into(), 0.0).area(),
        };
        let nearest = free.iter().map(|&other| width(other)).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        std::iter::once(first).chain(nearest.map(|(place, _)| free.remove(place))).collect()
    };
    running(1.0).map(band).collect()
}
