//! What a mesh keeps from one operation to the next, and shares with its moved copies.

use std::sync::{Arc, OnceLock};

use glam::DAffine3;
use mortice_arrangement::Error;
use mortice_csg::Operand;
use mortice_mesh::Mesh;

type Shared = Arc<Operand<'static>>;

/// A mesh's search tree and self-contacts, found at its first operation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prepared {
    own: Arc<OnceLock<Shared>>,
    /// From the mesh that all the copies descend from, to this one.
    placement: DAffine3,
    /// The first of the copies to be prepared, and its placement. The others start from it.
    eldest: Arc<OnceLock<(Shared, DAffine3)>>,
}

impl Prepared {
    pub fn moved(&self, map: &DAffine3) -> Self {
        Self { own: Arc::default(), placement: *map * self.placement, eldest: self.eldest.clone() }
    }

    pub fn operand(&self, mesh: &Arc<Mesh>) -> Result<&Operand<'static>, Error> {
        if let Some(operand) = self.own.get() {
            return Ok(operand);
        }
        // Preparing runs in parallel, so it must not hold a lock that another task on this thread may want.
        let operand = Arc::new(match self.eldest.get() {
            Some((eldest, placement)) => eldest.for_copy(mesh.clone(), &(*placement * self.placement.inverse()))?,
            None => Operand::owning(mesh.clone())?,
        });
        self.eldest.get_or_init(|| (operand.clone(), self.placement));
        Ok(self.own.get_or_init(|| operand))
    }
}
