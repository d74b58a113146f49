//! Makes every edge join exactly two faces. Where more meet, each wedge of material gets its own copy.

use mortice_brep::{Coedge, EdgeId, Face};

use super::Draft;
use crate::error::{BooleanError, BooleanErrorKind};

/// A coedge of a face, by its place.
#[derive(Clone, Copy)]
struct Use {
    coedge: Coedge,
    face: usize,
    chain: usize,
    position: usize,
}

impl Draft<'_> {
    pub(super) fn sew(&mut self) -> Result<(), BooleanError> {
        let mut uses: Vec<Use> = Vec::new();
        for (face, draft) in self.faces.iter().enumerate() {
            for (chain, coedges) in draft.face.loops().iter().enumerate() {
                // Any other edge has both its faces in one patch.
                let contacts = coedges.iter().enumerate().filter(|(_, coedge)| self.is_contact[coedge.edge.index()]);
                uses.extend(contacts.map(|(position, &coedge)| Use { coedge, face, chain, position }));
            }
        }
        uses.sort_by_key(|user| user.coedge.edge);
        for around in uses.chunk_by_mut(|a, b| a.coedge.edge == b.coedge.edge) {
            if around.len() > 2 {
                self.sort_clockwise(around);
            }
            if around[0].coedge.reversed {
                around.rotate_left(1);
            }
            if around.len() % 2 == 1
                || around.iter().enumerate().any(|(place, user)| user.coedge.reversed != (place % 2 == 1))
            {
                let sources: Vec<_> = around.iter().map(|user| self.faces[user.face].sources[0]).collect();
                let position = self.edges[around[0].coedge.edge].point_at(0.5);
                return Err(self.model.error(BooleanErrorKind::OpenEdge, &sources, position));
            }
            around.chunks(2).skip(1).for_each(|wedge| self.give_own_edge(wedge));
        }
        Ok(())
    }

    /// Sorts by falling angle about the edge's tangent, so that material follows each face that runs with the edge.
    fn sort_clockwise(&self, around: &mut [Use]) {
        let edge = &self.edges[around[0].coedge.edge];
        let faces: Vec<(&Face, bool)> =
            around.iter().map(|user| (&self.faces[user.face].face, user.coedge.reversed)).collect();
        let angles = super::radial::angles(edge, &faces, self.model.tolerance());
        let mut ways: Vec<(f64, Use)> = angles.into_iter().zip(around.iter().copied()).collect();
        // Both sides of a sheet leave at one angle. One ends a wedge, and then the other begins the next.
        ways.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.coedge.reversed.cmp(&a.1.coedge.reversed)));
        around.iter_mut().zip(ways).for_each(|(user, way)| *user = way.1);
    }

    fn give_own_edge(&mut self, wedge: &[Use]) {
        let (shared, own) = (wedge[0].coedge.edge, EdgeId::new(self.edges.len()));
        self.edges.push(self.edges[shared].clone());
        self.is_contact.push(true);
        for user in wedge {
            let draft = &mut self.faces[user.face];
            let before: usize = draft.face.loops()[..user.chain].iter().map(Vec::len).sum();
            let mut place = 0;
            draft.face = draft.face.clone().renumbered(|edge| {
                place += 1;
                if place - 1 == before + user.position { own } else { edge }
            });
        }
    }
}
