//! The cells that walls enclose. The walls must not cross.
//!
//! Side `2 w` is the back of wall `w`, and side `2 w + 1` its front. Two sides are joined where they face each other
//! around an edge, so cells that touch only in edges or points come apart.

use std::sync::OnceLock;

use glam::{DVec3, Vec3Swizzles};
use mortice_mesh::{Bounds, Bvh, DisjointSets, Mesh};
use mortice_parallel::prelude::*;
use mortice_predicates::{Projection, Sign, orient3d};
use rustc_hash::FxHashSet;

use super::complex::{edge, sides};
use super::division::{Division, Film, OUTSIDE};
use crate::classify::winding::Probe;
use crate::geometry::Frame;
use crate::intersect::Arrangement;
use crate::{Boundary, NONE, Operand, Source};

/// A sum of determinants is off by a few epsilons of the products in them. Within this much, its sign is in doubt.
const VOLUME_ERROR: f64 = 8.0 * f64::EPSILON;

/// How many of its thicknesses the corners of a film may be from the plane of its largest wall. Snapping bends both of
/// its sides, which tilts that plane too. A cell with a thicker part is never one, however thin it is on average.
const FILM_HEIGHT: f64 = 4.0;

/// A connected piece of space that is inside the same operands throughout.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fragment {
    /// Its surface, with its voids. Where faces coincide, the source is in the first of its own operands.
    pub boundary: Boundary,
    /// The operands that it is inside, rising.
    pub operands: Vec<u32>,
    /// For each triangle, its number among the distinct triangles of all fragments. Two cells that share a wall have
    /// the same number for it, and face opposite ways.
    pub walls: Vec<u32>,
}

/// Why walls bound no cells as they are.
pub(super) enum Defect {
    /// Rounding has put these walls in the wrong order, or flattened what they enclose.
    Invalid(Vec<u32>),
    /// A cell touches itself along these edges and is joined around both their ends, so indices cannot part it there.
    Seams(Vec<[u32; 2]>),
    /// These cells or gaps are no thicker than the tolerance, or than rounding.
    Films(Vec<Film>),
}

/// A wall on an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fin {
    ends: [u32; 2],
    wall: u32,
    tip: u32,
    /// Whether it runs from the lesser end to the greater, and so faces counter-clockwise around the edge.
    is_rising: bool,
}

struct Shell {
    label: u32,
    sides: Vec<u32>,
    /// Zero if its sign is in doubt.
    volume: f64,
    bounds: Bounds,
}

impl Shell {
    fn walls(&self) -> impl Iterator<Item = u32> {
        self.sides.iter().map(|side| side / 2)
    }
}

struct Sides<'a> {
    division: &'a Division,
    /// For corner `k` of the wall of side `s`, at `3 s + k`, the first corner of its fan.
    fans: Vec<u32>,
}

/// The cells, by their operands. None is a film of this thickness.
pub(super) fn cells(division: &Division, thickness: f64) -> Result<Vec<Fragment>, Defect> {
    let _span = tracing::debug_span!("cells").entered();
    let (sides, shells) = Sides::joined(division)?;
    let mut shells = sides.shells(&shells);
    let films = sides.films(&shells, thickness);
    if !films.is_empty() {
        return Err(Defect::Films(films));
    }
    shells.retain(|shell| shell.label != OUTSIDE);
    let flat: Vec<u32> = shells.iter().filter(|shell| shell.volume == 0.0).flat_map(Shell::walls).collect();
    if !flat.is_empty() {
        return Err(Defect::Invalid(flat));
    }
    let mut cells: Vec<Vec<u32>> = vec![Vec::new(); shells.len()];
    sides.owners(&shells)?.into_iter().zip(&shells).for_each(|(owner, shell)| cells[owner].extend(&shell.sides));
    let mut places = vec![NONE; sides.fans.len()];
    let mut cells: Vec<Fragment> =
        cells.iter().filter(|it| !it.is_empty()).map(|it| sides.cell(it, &mut places)).collect();
    cells.sort_by(|a, b| a.operands.cmp(&b.operands));
    Ok(cells)
}

impl<'a> Sides<'a> {
    /// Also gives the first side of each side's shell.
    fn joined(division: &'a Division) -> Result<(Self, Vec<u32>), Defect> {
        let mesh = &division.complex.mesh;
        let fins = (0..).zip(mesh.triangles()).flat_map(|(wall, &corners @ [a, b, c])| {
            let fin =
                move |([from, to], tip): ([u32; 2], u32)| Fin { ends: edge(from, to), wall, tip, is_rising: from < to };
            sides(corners).into_iter().zip([c, a, b]).map(fin)
        });
        let mut fins: Vec<Fin> = fins.collect();
        fins.par_sort_unstable();
        fins.par_chunk_by_mut(|a, b| a.ends == b.ends).for_each(|fins| sort_around_edge(mesh, fins));

        let mut this = Self { division, fans: Vec::new() };
        let count = 2 * mesh.triangles().len();
        let (mut shells, mut fans, mut invalid) = (DisjointSets::new(count), DisjointSets::new(3 * count), Vec::new());
        for fins in fins.chunk_by(|a, b| a.ends == b.ends) {
            for [one, other] in facing_sides(fins) {
                if this.label(one) != this.label(other) {
                    invalid.extend(fins.iter().map(|fin| fin.wall));
                }
                shells.join(one, other);
                fins[0].ends.into_iter().for_each(|end| fans.join(this.corner(one, end), this.corner(other, end)));
            }
        }
        if !invalid.is_empty() {
            return Err(Defect::Invalid(invalid));
        }
        this.fans = fans.into_roots();
        let seams = fins.chunk_by(|a, b| a.ends == b.ends).filter(|fins| this.is_seam(fins));
        let seams: Vec<[u32; 2]> = seams.map(|fins| fins[0].ends).collect();
        if seams.is_empty() { Ok((this, shells.into_roots())) } else { Err(Defect::Seams(seams)) }
    }

    fn label(&self, side: u32) -> u32 {
        self.division.between[side as usize / 2][side as usize % 2]
    }

    fn corner(&self, side: u32, vertex: u32) -> u32 {
        let [_, b, c] = self.division.complex.mesh.triangles()[side as usize / 2];
        3 * side + u32::from(b == vertex) + 2 * u32::from(c == vertex)
    }

    /// The corners of a side's wall, counter-clockwise seen from outside its cell.
    fn vertices(&self, side: u32) -> [u32; 3] {
        let [a, b, c] = self.division.complex.mesh.triangles()[side as usize / 2];
        if side.is_multiple_of(2) { [a, b, c] } else { [a, c, b] }
    }

    fn positions(&self, side: u32) -> [DVec3; 3] {
        self.vertices(side).map(|vertex| self.division.complex.mesh.positions()[vertex as usize])
    }

    fn is_seam(&self, fins: &[Fin]) -> bool {
        let fans = |side: u32| fins[0].ends.map(|end| self.fans[self.corner(side, end) as usize]);
        let wedges = || facing_sides(fins).filter(|&[side, _]| self.label(side) != OUTSIDE).map(|[side, _]| fans(side));
        fins.len() > 2 && wedges().enumerate().any(|(at, own)| wedges().take(at).any(|other| other == own))
    }

    fn shells(&self, roots: &[u32]) -> Vec<Shell> {
        let mut members: Vec<(u32, u32)> = roots.iter().copied().zip(0..).collect();
        members.par_sort_unstable();
        let shells = members.par_chunk_by(|a, b| a.0 == b.0).map(|members| {
            let sides: Vec<u32> = members.iter().map(|member| member.1).collect();
            let (apex, mut sum, mut products) = (self.positions(sides[0])[0], 0.0, 0.0);
            for [a, b, c] in sides.iter().map(|&side| self.positions(side)) {
                let (a, u, v) = (a - apex, b - a, c - a);
                sum += a.dot(u.cross(v));
                products += a.abs().dot((u.yzx() * v.zxy()).abs() + (u.zxy() * v.yzx()).abs());
            }
            let volume = if sum.abs() > VOLUME_ERROR * products { sum / 6.0 } else { 0.0 };
            let bounds = Bounds::of(sides.iter().flat_map(|&side| self.positions(side)));
            Shell { label: self.label(sides[0]), sides, volume, bounds }
        });
        shells.collect()
    }

    /// The outer shells that are flat and no thicker than this on average, or too slender for floats to find a volume.
    /// Those that have only such neighbours are left for later.
    fn films(&self, shells: &[Shell], thickness: f64) -> Vec<Film> {
        let area = |side: u32| {
            let [a, b, c] = self.positions(side);
            0.5 * (b - a).cross(c - a).length()
        };
        let largest = |sides: &mut dyn Iterator<Item = u32>| sides.max_by_key(|&side| area(side).to_bits());
        let is_flat = |shell: &Shell| {
            let frame = Frame::of(self.positions(largest(&mut shell.sides.iter().copied())?))?;
            let mut corners = shell.sides.iter().flat_map(|&side| self.positions(side));
            Some(corners.all(|corner| frame.local(corner).z.abs() <= FILM_HEIGHT * thickness))
        };
        let is_film = |shell: &&Shell| {
            if shell.volume == 0.0 {
                // Unlike a void, an outer shell is around what is behind its own triangles.
                return Operand::owning(self.soup(shell))
                    .is_ok_and(|it| is_around(&it, self.positions(shell.sides[0])));
            }
            let most = || 0.5 * thickness * shell.sides.iter().map(|&side| area(side)).sum::<f64>();
            thickness > 0.0 && shell.volume > 0.0 && shell.volume <= most() && is_flat(shell) == Some(true)
        };
        let films: Vec<&Shell> = shells.iter().filter(is_film).collect();
        let thin: FxHashSet<u32> = films.iter().flat_map(|film| &film.sides).copied().collect();
        let films = films.into_iter().filter_map(|film| {
            let exit = largest(&mut film.sides.iter().map(|side| side ^ 1).filter(|other| !thin.contains(other)))?;
            Some(Film { sides: film.sides.clone(), exit })
        });
        films.collect()
    }

    /// For each void, the smallest outer shell around it that has its label, and for every other shell itself.
    fn owners(&self, shells: &[Shell]) -> Result<Vec<usize>, Defect> {
        let outers: Vec<u32> = (0..).zip(shells).filter(|(_, shell)| shell.volume > 0.0).map(|it| it.0).collect();
        let (tree, mut near) = (Bvh::of_items(&outers, |shell| shells[shell].bounds), Vec::new());
        let prepared: Vec<OnceLock<Option<Operand>>> = shells.iter().map(|_| OnceLock::new()).collect();
        let mut owner = |void: &Shell| {
            near.clear();
            tree.search(&Bounds::of([void.bounds.min]), &mut near);
            let mut around: Vec<(usize, &Shell)> = near.iter().map(|&at| (at as usize, &shells[at as usize])).collect();
            around.retain(|(_, outer)| outer.label == void.label && outer.bounds.union(&void.bounds) == outer.bounds);
            around.sort_by(|a, b| a.1.volume.total_cmp(&b.1.volume).then(a.0.cmp(&b.0)));
            let encloses = |&&(at, outer): &&(usize, &Shell)| {
                let operand = || prepared[at].get_or_init(|| Operand::owning(self.soup(outer)).ok()).as_ref();
                around.len() == 1 || operand().is_some_and(|it| is_around(it, self.positions(void.sides[0])))
            };
            around.iter().find(encloses).map(|&(at, _)| at)
        };
        let owners = shells.iter().enumerate().map(|(at, shell)| {
            let owner = if shell.volume > 0.0 { Some(at) } else { owner(shell) };
            owner.ok_or_else(|| Defect::Invalid(shell.walls().collect()))
        });
        owners.collect()
    }

    fn soup(&self, shell: &Shell) -> Mesh {
        let triangles = (0..shell.sides.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
        Mesh::new(shell.sides.iter().flat_map(|&side| self.positions(side)).collect(), triangles).welded()
    }

    /// `places` gets the vertex that each fan becomes.
    fn cell(&self, sides: &[u32], places: &mut [u32]) -> Fragment {
        let (Division { complex, labels, .. }, mut positions) = (self.division, Vec::new());
        let triangles = sides.iter().map(|&side| {
            self.vertices(side).map(|vertex| {
                let place = &mut places[self.fans[self.corner(side, vertex) as usize] as usize];
                if *place == NONE {
                    *place = positions.len() as u32;
                    positions.push(complex.mesh.positions()[vertex as usize]);
                }
                *place
            })
        });
        let triangles = triangles.collect();
        // Where faces coincide, those of the cell's own operands show.
        let sources = sides.iter().map(|&side| {
            let covers = &complex.covers[side as usize / 2];
            covers.iter().find(|cover| cover.is_flipped == (side % 2 == 1)).unwrap_or(&covers[0]).source
        });
        Fragment {
            boundary: Boundary::new(Mesh::new(positions, triangles), sources.collect()),
            operands: labels[self.label(sides[0]) as usize].to_vec(),
            walls: sides.iter().map(|side| side / 2).collect(),
        }
    }
}

/// Orders the walls on an edge counter-clockwise.
fn sort_around_edge(mesh: &Mesh, fins: &mut [Fin]) {
    let [first, rest @ ..] = fins else { return };
    let at = |vertex: u32| mesh.positions()[vertex as usize];
    let turn = |from: &Fin, to: &Fin| orient3d(at(from.ends[0]), at(from.ends[1]), at(from.tip), at(to.tip));
    // Within half a turn from the first, then just opposite it, then in the other half.
    rest.sort_by(|a, b| turn(first, b).cmp(&turn(first, a)).then_with(|| Sign::Zero.cmp(&turn(a, b))));
}

/// The two sides of each wedge of space around an edge.
fn facing_sides(fins: &[Fin]) -> impl Iterator<Item = [u32; 2]> {
    let next = fins.iter().cycle().skip(1);
    fins.iter().zip(next).map(|(a, b)| [2 * a.wall + u32::from(a.is_rising), 2 * b.wall + u32::from(!b.is_rising)])
}

/// Whether a shell is around the points just behind a triangle that does not cross it.
fn is_around(shell: &Operand, corners: [DVec3; 3]) -> bool {
    let (source, operands) = (Source { operand: NONE, triangle: 0 }, [shell]);
    Projection::facing(corners).is_some_and(|view| {
        let winding = Probe { source, corners, view }.winding(&Arrangement::new(&operands));
        winding.counts().first().is_some_and(|count| count.back > 0)
    })
}
