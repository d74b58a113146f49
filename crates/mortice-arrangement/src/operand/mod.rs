//! Stage 1: preparing a mesh, once for any number of operations.
//!
//! It takes any triangles with finite corners. It leaves a mesh that is closed by index, a search tree, and a [`State`]
//! for each triangle. Later stages rely on a clear triangle meeting nothing of its own mesh but its neighbours.

mod flush;
mod grid;
mod ray_index;
pub(crate) mod shells;
pub(crate) mod trusted;

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};
use mortice_mesh::{Bounds, Bvh, Contact, Fan, Mesh, SelfSearch};
use tracing::debug_span;

use self::ray_index::RayIndex;
use self::shells::Shells;
use crate::Error;

/// A closed mesh, ready for any number of operations. It stands for the points whose winding number is positive.
///
/// Preparing it builds its search tree and finds where it meets itself, which is most of the cost of an operation.
#[derive(Debug)]
pub struct Operand<'a> {
    pub(crate) mesh: Held<'a>,
    pub(crate) index: Index,
    pub(crate) bounds: Bounds,
    pub(crate) states: Vec<State>,
    /// The pairs of its triangles that clash. A trusted mesh has none.
    pub(crate) clashes: Vec<[u32; 2]>,
    /// Found once it is seen to have many.
    pub(crate) shells: OnceLock<Option<Shells>>,
}

/// How an operand's triangles are found.
#[derive(Debug)]
pub(crate) enum Index {
    Searched(SelfSearch),
    /// If the tree leaves out triangles that are far from the other operands, rays have an index of their own.
    Trusted(Bvh, Option<RayIndex>),
}

#[derive(Debug)]
pub(crate) enum Held<'a> {
    Borrowed(&'a Mesh),
    Shared(Arc<Mesh>),
}

impl Deref for Held<'_> {
    type Target = Mesh;

    #[inline]
    fn deref(&self) -> &Mesh {
        match self {
            Self::Borrowed(mesh) => mesh,
            Self::Shared(mesh) => mesh,
        }
    }
}

/// How a triangle stands to the rest of its own mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// It meets only its neighbours, and the surface is an embedded disc around each of its corners.
    Clear,
    /// It meets a triangle that is no neighbour, or has a corner at which the surface is no disc.
    SelfTouching,
    /// It has no area, so it changes no winding number and is ignored.
    Degenerate,
}

impl<'a> Operand<'a> {
    /// Prepares a mesh that is closed, at least once vertices at equal positions are taken as one.
    pub fn new(mesh: &'a Mesh) -> Result<Self, Error> {
        Self::prepare(Held::Borrowed(mesh), 0.0)
    }

    /// The same as [`Self::new`], but the operand keeps the mesh.
    pub fn owning(mesh: impl Into<Arc<Mesh>>) -> Result<Self, Error> {
        Self::prepare(Held::Shared(mesh.into()), 0.0)
    }

    /// Prepares a moved `copy` of this mesh, which inherits its tree and what is known of its self-contacts.
    ///
    /// `back` maps the copy to this mesh. That is checked, and where it does not hold, this is [`Self::owning`].
    pub fn for_copy(&self, copy: Arc<Mesh>, back: &DAffine3) -> Result<Operand<'static>, Error> {
        let Index::Searched(search) = &self.index else { return Operand::owning(copy) };
        match debug_span!("refit").in_scope(|| search.for_copy(&self.mesh, &copy, back)) {
            Some(search) => Ok(Operand::searched(Held::Shared(copy), search)),
            None => Operand::owning(copy),
        }
    }

    /// The mesh. Its triangles are in their original order, though its vertices may have been welded.
    #[inline]
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The search also finds the triangles that are within `slack` of each other.
    pub(crate) fn prepare(mut mesh: Held<'a>, slack: f64) -> Result<Self, Error> {
        validate(&mesh)?;
        let mut search = debug_span!("self-search").in_scope(|| SelfSearch::with_slack(&mesh, slack));
        if search.fans.contains(&Fan::Open) {
            mesh = Held::Shared(mesh.welded().into());
            if let open @ [first, ..] = mesh.open_edges().as_slice() {
                return Err(Error::Open { edges: open.len(), position: first.position });
            }
            search = SelfSearch::with_slack(&mesh, slack);
        }
        Ok(Self::searched(mesh, search))
    }

    pub(crate) fn searched(mesh: Held<'a>, search: SelfSearch) -> Self {
        let _span = debug_span!("self-contacts").entered();
        let self_contacts = self_contacts(&mesh, &search);
        let states = states(&mesh, &search, self_contacts.iter().map(|&(pair, _)| pair));
        let clashes =
            self_contacts.iter().filter(|(_, contact)| *contact == Contact::Clash).map(|&(pair, _)| pair).collect();
        Self {
            bounds: mesh.bounds().unwrap_or(Bounds::EMPTY),
            mesh,
            index: Index::Searched(search),
            states,
            clashes,
            shells: OnceLock::new(),
        }
    }

    #[inline]
    pub(crate) fn bvh(&self) -> &Bvh {
        match &self.index {
            Index::Searched(SelfSearch { bvh, .. }) | Index::Trusted(bvh, _) => bvh,
        }
    }

    /// The pairs of triangles that may be within the slack of each other. A trusted mesh has none.
    pub(crate) fn suspects(&self) -> &[[u32; 2]] {
        if let Index::Searched(search) = &self.index { search.suspects() } else { &[] }
    }

    /// The pairs of triangles that clash, and each degenerate triangle paired with itself.
    pub(crate) fn faults(&self) -> Vec<[u32; 2]> {
        let degenerate = (0..).zip(&self.states).filter(|(_, state)| **state == State::Degenerate);
        degenerate.map(|(triangle, _)| [triangle; 2]).chain(self.clashes.iter().copied()).collect()
    }

    /// Whether each triangle meets only its neighbours.
    pub fn is_embedded(&self) -> bool {
        self.states.iter().all(|&state| state == State::Clear)
    }

    /// The corners of a triangle, by reference, as planes and exact points keep them.
    #[inline]
    pub(crate) fn corners(&self, triangle: u32) -> [&DVec3; 3] {
        let ([a, b, c], positions) = (self.mesh.triangles()[triangle as usize], self.mesh.positions());
        [&positions[a as usize], &positions[b as usize], &positions[c as usize]]
    }
}

pub(crate) fn validate(mesh: &Mesh) -> Result<(), Error> {
    if let Some(vertex) = mesh.positions().iter().position(|position| !position.is_finite()) {
        return Err(Error::NotFinite { vertex });
    }
    match mesh.triangles().as_flattened().iter().position(|&vertex| vertex as usize >= mesh.positions().len()) {
        Some(corner) => Err(Error::IndexOutOfRange { triangle: corner / 3 }),
        None => Ok(()),
    }
}

fn shared_vertices(mesh: &Mesh, [first, second]: [u32; 2]) -> impl Iterator<Item = u32> {
    let other = mesh.triangles()[second as usize];
    mesh.triangles()[first as usize].into_iter().filter(move |vertex| other.contains(vertex))
}

/// The pairs of triangles that meet in more than the vertices and edges that they share by index.
fn self_contacts(mesh: &Mesh, search: &SelfSearch) -> Vec<([u32; 2], Contact)> {
    search.contacts(mesh, |pair, contact| {
        let shared = shared_vertices(mesh, pair).count();
        (!matches!((contact, shared), (Contact::Corner, 1) | (Contact::Edge, 2))).then_some((pair, contact))
    })
}

fn states(mesh: &Mesh, search: &SelfSearch, self_contacts: impl Iterator<Item = [u32; 2]>) -> Vec<State> {
    let mut is_singular: Vec<bool> = search.fans.iter().map(|&fan| fan == Fan::Pinched).collect();
    let mut states = vec![State::Clear; mesh.triangles().len()];
    for pair in self_contacts {
        pair.into_iter().for_each(|triangle| states[triangle as usize] = State::SelfTouching);
        shared_vertices(mesh, pair).for_each(|vertex| is_singular[vertex as usize] = true);
    }
    for triangle in (0..states.len()).filter(|&triangle| search.is_degenerate[triangle]) {
        states[triangle] = State::Degenerate;
        mesh.triangles()[triangle].into_iter().for_each(|vertex| is_singular[vertex as usize] = true);
    }
    if is_singular.contains(&true) {
        for (state, corners) in states.iter_mut().zip(mesh.triangles()) {
            if *state == State::Clear && corners.iter().any(|&vertex| is_singular[vertex as usize]) {
                *state = State::SelfTouching;
            }
        }
    }
    states
}
