//! The solids of a result, with their faces in about the order that OpenCASCADE gives them.
//!
//! A script that sorts faces gets the first of equals, so the order can decide what it selects.

use mortice_brep::{Body, FaceId};
use rustc_hash::FxHashMap;

use super::wires::Turns;
use super::{Handle, Mirror, Oriented, Plan, SolidPlan};

/// So many uses of a face by a shell take about as much memory as one coedge, on both sides together.
const FACES_OF_COEDGE: usize = 8;

/// For each face of the operands: its place among them all, its solid, and whether it is reversed in that.
pub(super) struct Ranks(FxHashMap<Handle, (usize, Handle, bool)>);

impl Ranks {
    pub fn of(mirror: &Mirror, operands: &[Handle]) -> Self {
        let mut places = FxHashMap::default();
        for &operand in operands {
            for &(face, reversed) in mirror.solids[&operand].iter().flatten() {
                let place = places.len();
                places.entry(face).or_insert((place, operand, reversed));
            }
        }
        Self(places)
    }

    /// The first of the `origins` of a face, and its place.
    pub fn first(&self, origins: &[Handle]) -> (Handle, usize) {
        let ranked = origins.iter().map(|origin| (*origin, self.0[origin].0));
        ranked.min_by_key(|origin| origin.1).expect("each face has an origin")
    }
}

impl Mirror {
    /// Plans and remembers the solids of `result`, whose faces have become these `faces`. Gives their handles.
    pub(super) fn plan_solids(
        &mut self,
        plan: &mut Plan,
        (ranks, turns): (&Ranks, &Turns),
        result: &Body,
        origins: &[Vec<Handle>],
        faces: &[Vec<Oriented>],
        mut next: Handle,
    ) -> Vec<Handle> {
        let rank = |face: &FaceId| {
            let turn = faces[face.index()].iter().filter_map(|piece| turns.get(&piece.0)).min();
            (ranks.first(&origins[face.index()]).1, turn)
        };
        let mut solids: Vec<_> = result.solids().iter().enumerate().collect();
        solids.sort_by_cached_key(|(_, solid)| solid.shells.iter().flatten().map(rank).min());
        let mut handles = vec![0; solids.len()];
        for (index, solid) in solids {
            let shell = |shell: &Vec<FaceId>| {
                let mut ranked = shell.clone();
                ranked.sort_by_cached_key(rank);
                self.breadth_first(ranked.iter().flat_map(|face| &faces[face.index()]).copied().collect())
            };
            let shells: Vec<Vec<Oriented>> = solid.shells.iter().map(shell).collect();
            let owner =
                |&(face, reversed): &Oriented| ranks.0.get(&face).filter(|own| own.2 == reversed).map(|own| own.1);
            let is_all_of = |&operand: &Handle| {
                shells.iter().flatten().all(|face| owner(face) == Some(operand))
                    && shells.iter().flatten().count() == self.solids[&operand].iter().flatten().count()
            };
            if let Some(kept) = owner(&shells[0][0]).filter(is_all_of) {
                plan.solids.push(SolidPlan::Kept(kept));
                handles[index] = kept;
            } else {
                self.weight += shells.iter().map(Vec::len).sum::<usize>() / FACES_OF_COEDGE;
                self.solids.insert(next, shells.clone());
                plan.solids.push(SolidPlan::New(shells));
                handles[index] = next;
                next += 1;
            }
        }
        handles
    }

    /// The faces as they are reached from the first, across the edges of each in turn.
    fn breadth_first(&self, faces: Vec<Oriented>) -> Vec<Oriented> {
        let edges = |place: usize| &self.faces[&faces[place].0].edges;
        let mut users = FxHashMap::<Handle, [usize; 2]>::default();
        for place in 0..faces.len() {
            edges(place).iter().for_each(|&edge| users.entry(edge).or_insert([place; 2])[1] = place);
        }
        let (mut is_reached, mut order, mut done) = (vec![false; faces.len()], Vec::new(), 0);
        for seed in 0..faces.len() {
            order.extend((!std::mem::replace(&mut is_reached[seed], true)).then_some(seed));
            while let Some(&place) = order.get(done) {
                let neighbours = edges(place).iter().flat_map(|edge| users[edge]);
                order.extend(neighbours.filter(|&other| !std::mem::replace(&mut is_reached[other], true)));
                done += 1;
            }
        }
        order.into_iter().map(|place| faces[place]).collect()
    }
}
