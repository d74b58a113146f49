//! Traces the loops that a face's boundary and imprints make, by turning left at every vertex.

use std::f64::consts::TAU;

use glam::DVec3;
use mortice_brep::{Coedge, Edge, EdgeId, Face, Loop, VertexId};
use mortice_geom::{Chord, Curve, Surface};
use rustc_hash::FxHashMap;

use crate::imprint::EdgeGraph;

/// The share of its radius to which a point is put on the circle: far finer than the angles compared there.
const RADIUS_PRECISION: f64 = 1e-6;

/// The circle's radius as a share of the shortest straight run, or of the shortest half: short of any other vertex.
const STRAIGHT_SHARE: f64 = 0.4;
const HALF_SHARE: f64 = 0.9;

/// A vertex within this share of the circle's radius from an apex is taken to be at it. There is no tangent plane
/// there, so the spokes are ordered by their parameter around the apex.
const APEX_SHARE: f64 = 0.05;

/// An edge runs nearly straight until its chords have turned by this many radians. The value is empirical: a longer run
/// parts tangent edges more clearly, and a shorter one keeps nearer to the tangent plane.
const STRAIGHT_TURN: f64 = 0.3;

/// An end of a coedge: its vertex, the way out of there along its edge, whether it arrives, and its place.
type End = (VertexId, Coedge, bool, usize);

/// How much of each edge at a vertex is looked at to put them in order.
#[derive(Clone, Copy)]
enum Extent {
    /// As far as it runs nearly straight.
    Straight,
    /// Up to its middle.
    Half,
}

/// The imprints that remain once those that end in mid-face, where something only touches it, are taken back.
pub(super) fn without_loose_ends(graph: &EdgeGraph, boundary: &[Loop], imprints: &[EdgeId]) -> Vec<EdgeId> {
    let mut imprints = imprints.to_vec();
    while !imprints.is_empty() {
        let mut degrees: FxHashMap<VertexId, u32> = FxHashMap::default();
        for edge in boundary.iter().flatten().map(|coedge| coedge.edge).chain(imprints.iter().copied()) {
            graph.edges[edge].vertices.iter().for_each(|&vertex| *degrees.entry(vertex).or_default() += 1);
        }
        let count = imprints.len();
        imprints.retain(|&edge| graph.edges[edge].vertices.iter().all(|vertex| degrees[vertex] > 1));
        if imprints.len() == count {
            break;
        }
    }
    imprints
}

/// The loops, or the place where the edges contradict each other.
pub(super) fn trace(
    face: &Face,
    graph: &EdgeGraph,
    boundary: &[Loop],
    imprints: &[EdgeId],
) -> Result<Vec<Loop>, DVec3> {
    let both_ways = imprints.iter().flat_map(|&edge| [false, true].map(|reversed| Coedge { edge, reversed }));
    let coedges: Vec<Coedge> = boundary.iter().flatten().copied().chain(both_ways).collect();
    let mut ends: Vec<End> = Vec::with_capacity(2 * coedges.len());
    for (place, &coedge) in coedges.iter().enumerate() {
        ends.push((coedge.start(&graph.edges), coedge, false, place));
        ends.push((coedge.end(&graph.edges), coedge.opposite(), true, place));
    }
    ends.sort_unstable();

    // Where no imprint ends, the boundary runs on as it did.
    let mut next: Vec<usize> = Vec::with_capacity(coedges.len());
    for chain in boundary {
        let first = next.len();
        next.extend((first + 1..first + chain.len()).chain([first]));
    }
    let boundary_length = next.len();
    next.resize(coedges.len(), 0);
    for around in
        ends.chunk_by_mut(|a, b| a.0 == b.0).filter(|around| around.iter().any(|end| end.3 >= boundary_length))
    {
        sort_clockwise(face, graph, around).inspect_err(|_| tracing::trace!(?around, ?imprints))?;
        for (index, &(_, _, arrives, place)) in around.iter().enumerate() {
            if arrives {
                next[place] = around[(index + 1) % around.len()].3;
            }
        }
    }

    let mut loops = Vec::new();
    let mut is_used = vec![false; coedges.len()];
    for start in 0..coedges.len() {
        let (mut chain, mut place) = (Loop::new(), start);
        while !std::mem::replace(&mut is_used[place], true) {
            chain.push(coedges[place]);
            place = next[place];
        }
        loops.extend((!chain.is_empty()).then_some(chain));
    }
    Ok(loops)
}

/// Sorts the ends `around` one vertex. It is an error unless they then arrive and leave by turns.
fn sort_clockwise(face: &Face, graph: &EdgeGraph, around: &mut [End]) -> Result<(), DVec3> {
    let centre = graph.vertices[around[0].0].point;
    let mut spokes: Vec<Coedge> = around.iter().map(|end| end.1).collect();
    spokes.dedup();
    let alternates =
        |around: &[End]| (0..around.len()).all(|index| around[index].2 != around[(index + 1) % around.len()].2);
    // Edges that leave within the tolerance of each other are in their true order only further out.
    for extent in [Extent::Straight, Extent::Half].into_iter().filter(|_| spokes.len() > 2) {
        let angles = angles(face, &graph.edges, centre, &spokes, extent);
        let angle = |spoke: Coedge| angles[spokes.partition_point(|&other| other < spoke)];
        // Clockwise, and along one edge the way out before the way in, since the face is left of both.
        around.sort_by(|a, b| angle(b.1).total_cmp(&angle(a.1)).then(a.1.cmp(&b.1)).then(a.2.cmp(&b.2)));
        if alternates(around) {
            break;
        }
    }
    if alternates(around) { Ok(()) } else { Err(centre) }
}

/// The angle of each spoke, counter-clockwise from outside the solid.
///
/// Edges do not cross, so they pass a small circle around the vertex in their true order, even if they leave it
/// along one tangent.
fn angles(face: &Face, edges: &[Edge], centre: DVec3, spokes: &[Coedge], extent: Extent) -> Vec<f64> {
    let runs: Vec<(f64, f64)> = spokes.iter().map(|&spoke| run(&edges[spoke.edge], spoke.reversed, extent)).collect();
    let share = if matches!(extent, Extent::Straight) { STRAIGHT_SHARE } else { HALF_SHARE };
    let radius = share * runs.iter().map(|run| run.1).fold(f64::INFINITY, f64::min);
    let points =
        spokes.iter().zip(runs).map(|(&spoke, run)| point_at_distance(&edges[spoke.edge], spoke.reversed, run, radius));
    let (surface, sense) = (face.surface(), if face.is_reversed() { -1.0 } else { 1.0 });
    let apex = surface.poles().into_iter().find(|pole| pole.point.distance(centre) <= APEX_SHARE * radius);
    if let Some(pole) = apex.filter(|_| !matches!(surface, Surface::Sphere { .. })) {
        let (around, sense) = (1 - pole.axis, if pole.upper == (pole.axis == 1) { sense } else { -sense });
        let range = surface.domain()[around];
        return points.map(|point| sense * range.wrap(surface.project(point)[around]) * TAU / range.length()).collect();
    }
    let (x, y) = surface.normal(surface.project(centre)).any_orthonormal_pair();
    points.map(|point| sense * (point - centre).dot(y).atan2((point - centre).dot(x))).collect()
}

/// The parameter up to which an edge is looked at from one end, and the distance to there.
fn run(edge: &Edge, from_end: bool, extent: Extent) -> (f64, f64) {
    if let Extent::Half = extent {
        return (edge.range().middle(), edge.point_at(0.5).distance(edge.point_at(f64::from(from_end))));
    }
    let (range, sense) = (edge.range(), if from_end { -1.0 } else { 1.0 });
    let after = |span: f64| range.at(f64::from(from_end)) + sense * span;
    match *edge.curve() {
        Curve::Line { .. } => return (after(range.length()), range.length()),
        Curve::Circle { radius, .. } => {
            let sweep = range.length().min(Chord::SEARCH_ANGLE);
            return (after(sweep), 2.0 * radius * (0.5 * sweep).sin());
        }
        _ => {}
    }
    let (chords, side) = (edge.chords(), usize::from(!from_end));
    let chord = |index: usize| chords[if from_end { chords.len() - 1 - index } else { index }];
    let (start, heading) = (chord(0).ends[1 - side], chord(0).ends[side] - chord(0).ends[1 - side]);
    let follows =
        |&index: &usize| (chord(index).ends[side] - chord(index).ends[1 - side]).angle_between(heading) < STRAIGHT_TURN;
    let last = chord((1..chords.len()).take_while(follows).last().unwrap_or(0));
    (if from_end { last.range.start } else { last.range.end }, last.ends[side].distance(start))
}

fn point_at_distance(edge: &Edge, from_end: bool, (far, length): (f64, f64), radius: f64) -> DVec3 {
    let near = if from_end { edge.range().end } else { edge.range().start };
    let after = |span: f64| edge.curve().point(near + span.copysign(far - near));
    match *edge.curve() {
        Curve::Line { .. } => return after(radius),
        Curve::Circle { radius: own, .. } => return after(2.0 * (0.5 * radius / own).asin()),
        _ => {}
    }
    let start = edge.curve().point(near);
    let at = |share: f64| edge.curve().point(near + share * (far - near));
    let excess = |share: f64| at(share).distance(start) - radius;
    at(mortice_geom::numeric::bracketed_root(
        mortice_geom::Interval::new(0.0, 1.0),
        [-radius, length - radius],
        RADIUS_PRECISION * radius,
        excess,
    ))
}
