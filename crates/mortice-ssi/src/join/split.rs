//! Splitting chains where another ends on them, where they pass a point contact, and where they cross in space.

use glam::DVec3;
use mortice_geom::{Bounds, BoxTree};

use super::chain::{Chain, Place};
use crate::findings::piece::{PointContact, Rank};
use crate::options::Limits;

/// Chords at a smaller sine than this are not taken to cross: they are one curve twice, or two that pass closely.
const CROSSING_SINE: f64 = 0.02;

/// Cuts within this share of the width are one. Any further apart leave a stub, which the graph collapses.
const SAME_CUT: f64 = 0.1;

/// The chords stand in for the tangents, so the convergence is only linear, and needs more steps than Newton's.
const CROSSING_STEPS: usize = 16;

/// The curves may cross within a link where their chords do so up to this share beyond its ends.
const OVERHANG: f64 = 0.1;

/// A crossing is placed to this share of the curves' widths, within which it is welded anyway.
const CROSSING_PRECISION: f64 = 0.1;

/// Splits `chains` so that they meet only at their ends. The crossings that it finds are added to `point_contacts`.
pub(super) fn at_junctions<'a>(
    chains: Vec<Chain<'a>>,
    point_contacts: &mut Vec<PointContact>,
    limits: &Limits,
) -> Vec<Chain<'a>> {
    let links: Vec<(usize, usize)> =
        chains.iter().enumerate().flat_map(|(index, chain)| (0..chain.links.len()).map(move |i| (index, i))).collect();
    let boxes: Vec<Bounds> = links.iter().map(|&(chain, link)| chains[chain].bounds(link, limits.deflection)).collect();
    let tree = BoxTree::new(boxes.iter().copied());
    for (index, &(chain, link)) in links.iter().enumerate() {
        let others = tree.overlapping(boxes[index]).into_iter().filter(|&other| other > index).map(|i| links[i]);
        let others = others.filter(|&other| other != (chain, link + 1));
        point_contacts.extend(others.filter_map(|other| crossing((&chains[chain], link), (&chains[other.0], other.1))));
    }

    let cuts = cuts(&chains, point_contacts, &links, &tree, limits);
    let mut parts = Vec::new();
    for (chain, cuts) in chains.into_iter().zip(cuts) {
        split(chain, cuts, &mut parts);
    }
    parts
}

/// For each chain, the places where it passes an end or a point contact. `tree` holds the boxes of the `links`.
fn cuts(
    chains: &[Chain<'_>],
    point_contacts: &[PointContact],
    links: &[(usize, usize)],
    tree: &BoxTree,
    limits: &Limits,
) -> Vec<Vec<Place>> {
    let ends = chains.iter().flat_map(|chain| [chain.end(0), chain.end(1)]).map(|end| (end.point, end.width));
    let radius_of = |contact: &PointContact| {
        if contact.rank == Rank::Touch { 0.0 } else { contact.radius }.max(contact.common.width)
    };
    let mut cuts: Vec<Vec<Place>> = vec![Vec::new(); chains.len()];
    let mut junctions: Vec<(DVec3, f64)> =
        ends.chain(point_contacts.iter().map(|contact| (contact.common.point, radius_of(contact)))).collect();
    // Where meshes coincide, dozens of ends are the very same.
    let key = |junction: &(DVec3, f64)| junction.0.extend(junction.1).to_array().map(f64::to_bits);
    junctions.sort_unstable_by_key(key);
    junctions.dedup_by_key(|junction| key(junction));
    for (point, radius) in junctions {
        let nearby = tree.overlapping(Bounds::around(point, radius)).into_iter().map(|index| links[index]);
        let near: Vec<(usize, Place)> = nearby
            .filter_map(|(chain, link)| Some((chain, chains[chain].near(link, point, radius, limits.deflection)?)))
            .collect();
        for pass in near.chunk_by(|a, b| a.0 == b.0 && a.1.link + 1 == b.1.link) {
            let (index, chain) = (pass[0].0, &chains[pass[0].0]);
            let distance = |place: &Place| place.common.point.distance(point);
            let is_at = |end: usize| chain.end(end).point.distance(point) <= radius + chain.end(end).width;
            let ends_here =
                (pass[0].1.link == 0 && is_at(0)) || (pass[pass.len() - 1].1.link + 1 == chain.links.len() && is_at(1));
            if !ends_here {
                cuts[index].extend(pass.iter().map(|near| near.1).min_by(|a, b| distance(a).total_cmp(&distance(b))));
            }
        }
    }
    cuts
}

/// Adds the parts of `chain` between its `cuts`.
fn split<'a>(mut chain: Chain<'a>, mut cuts: Vec<Place>, parts: &mut Vec<Chain<'a>>) {
    cuts.sort_by(|a, b| (b.link as f64 + b.fraction).total_cmp(&(a.link as f64 + a.fraction)));
    cuts.dedup_by(|a, b| {
        a.link.abs_diff(b.link) <= 1 && a.common.point.distance(b.common.point) < SAME_CUT * a.common.width
    });
    // From the far end, so that the other cuts keep their links. One on the same link needs a new fraction.
    let mut last: Option<Place> = None;
    for cut in cuts {
        let shortened = last.filter(|last| last.link == cut.link).map_or(1.0, |last| last.fraction);
        if cut.link < chain.links.len() && shortened > 0.0 {
            parts.push(chain.split_off(&Place { fraction: cut.fraction / shortened, ..cut }));
            last = Some(cut);
        }
    }
    parts.push(chain);
}

/// Where two links cross. They can only if a surface passes through itself, or two sheets of one operand do.
fn crossing((a, i): (&Chain<'_>, usize), (b, j): (&Chain<'_>, usize)) -> Option<PointContact> {
    let mut ends = a.polyline[i..=i + 1].iter().flat_map(|p| b.polyline[j..=j + 1].iter().map(move |q| (p, q)));
    if a.links[i].path.is_straight() && ends.any(|(p, q)| p.point.distance(q.point) <= p.width + q.width) {
        return None;
    }
    let chord = |chain: &Chain<'_>, link: usize| chain.polyline[link + 1].point - chain.polyline[link].point;
    let (along_a, along_b) = (chord(a, i), chord(b, j));
    let normal = along_a.cross(along_b);
    if normal.length() <= CROSSING_SINE * along_a.length() * along_b.length() {
        return None;
    }
    let steps =
        |offset: DVec3| [along_b, along_a].map(|along| offset.cross(along).dot(normal) / normal.length_squared());
    let mut fractions = steps(b.polyline[j].point - a.polyline[i].point);
    for _ in 0..CROSSING_STEPS {
        if !fractions.iter().all(|fraction| (-OVERHANG..=1.0 + OVERHANG).contains(fraction)) {
            return None;
        }
        fractions = fractions.map(|fraction| fraction.clamp(0.0, 1.0));
        let (on_a, on_b) = (a.place(i, fractions[0]).common, b.place(j, fractions[1]).common);
        let (offset, radius) = (on_b.point - on_a.point, on_a.width + on_b.width);
        let step = steps(offset);
        if offset.length() <= CROSSING_PRECISION * radius
            || step[0].abs() * along_a.length() + step[1].abs() * along_b.length() < CROSSING_PRECISION * radius
        {
            let is_end = |chain: &Chain<'_>| {
                (0..2).any(|end| chain.end(end).point.distance(on_a.point) <= radius + chain.end(end).width)
            };
            let is_new = offset.length() <= radius && !is_end(a) && !is_end(b);
            // The chords of one curve that came twice cross too, but its tangents do not.
            let is_new =
                is_new && a.tangent(i, fractions[0]).cross(b.tangent(j, fractions[1])).length() > CROSSING_SINE;
            return is_new.then_some(PointContact { common: on_a, radius, rank: Rank::Diffuse });
        }
        fractions = [0, 1].map(|index| fractions[index] + step[index]);
    }
    None
}
