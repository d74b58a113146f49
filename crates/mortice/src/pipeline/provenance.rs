//! Where the faces, edges and vertices of a result came from, and what was mended on the way.

use std::sync::{Arc, OnceLock};

use mortice_boolean::{History, Origin, Repair};
use mortice_brep::Body;

use crate::{Options, Solid};

/// What a B-rep operation is given.
#[derive(Clone, Debug)]
pub(crate) struct Operands {
    bodies: Arc<[Arc<Body>]>,
    pub options: mortice_boolean::Options,
}

impl Operands {
    pub fn new(bodies: Vec<Arc<Body>>, options: &Options) -> Self {
        let settings = mortice_boolean::Options::default().keep_imprints(options.keeps_imprints);
        Self {
            bodies: bodies.into(),
            options: options.tolerance.into_iter().fold(settings, |all, set| all.tolerance(set)),
        }
    }

    pub fn bodies(&self) -> Vec<&Body> {
        self.bodies.iter().map(Arc::as_ref).collect()
    }

    pub fn provenance(&self, result: Arc<Body>, origins: Vec<Vec<Origin>>) -> Arc<Provenance> {
        Arc::new(Provenance { operands: self.clone(), result, origins, history: OnceLock::new() })
    }
}

/// One operation, as it was before anything moved its result. It holds no earlier one, so a chain does not pile up.
pub(crate) struct Provenance {
    operands: Operands,
    result: Arc<Body>,
    pub origins: Vec<Vec<Origin>>,
    history: OnceLock<History>,
}

impl Provenance {
    pub fn history(&self) -> &History {
        // Tracing runs in parallel, so it must not hold a lock that another task on this thread may want.
        self.history.get().unwrap_or_else(|| {
            let history = History::trace(&self.operands.bodies(), &self.result, &self.origins, &self.operands.options);
            self.history.get_or_init(|| history)
        })
    }
}

/// Every cell of a large assembly would otherwise print all of its parts.
impl std::fmt::Debug for Provenance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Provenance").field("origins", &self.origins).finish_non_exhaustive()
    }
}

impl Solid {
    /// For each face of a B-rep that a Boolean returned, the faces of its operands that it is made of.
    ///
    /// There are several where faces coincided or were merged. Operands count as in
    /// [`Scene::operands`](crate::Scene::operands). A mesh has [`Self::sources`] instead.
    ///
    /// ```
    /// use mortice::Solid;
    ///
    /// let dented = (Solid::cuboid([2.0; 3])? - Solid::sphere(1.0)?)?;
    /// let (faces, origins) = (dented.as_brep().unwrap().faces(), dented.origins().unwrap());
    /// let dent = origins.iter().position(|origins| origins[0].operand == 1).unwrap();
    /// assert_eq!(faces[dent].surface().name(), "sphere");
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn origins(&self) -> Option<&[Vec<Origin>]> {
        self.provenance.as_deref().map(|provenance| provenance.origins.as_slice())
    }

    /// What the operation that made this B-rep did with each face, edge and vertex of its operands.
    ///
    /// It is worked out when first asked for. Operands count as in [`Self::origins`], and their entities have the same
    /// places before and after a transform.
    ///
    /// ```
    /// use mortice::brep::FaceId;
    /// use mortice::{Change, Solid};
    ///
    /// let dented = (Solid::cuboid([2.0; 3])? - Solid::sphere(1.0)?)?.translated([5.0, 0.0, 0.0])?;
    /// let (history, ball) = (dented.history().unwrap(), FaceId(0));
    /// assert_eq!(history.change(1, ball), Change::Modified);
    /// // Three arcs, and their three ends.
    /// assert_eq!(history.generated(1, ball).len(), 6);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn history(&self) -> Option<&History> {
        self.provenance.as_deref().map(Provenance::history)
    }

    /// The same solid with no [history](Self::history), origins or sources. A history keeps its operands in memory.
    #[must_use]
    pub fn without_history(&self) -> Self {
        let mut solid = self.clone();
        (solid.provenance, solid.sources) = (None, None);
        solid
    }

    /// For each face or triangle of what a Boolean returned, the first operand that it came from.
    pub fn face_operands(&self) -> Option<Vec<usize>> {
        let first = |origins: &Vec<Origin>| origins.iter().map(|origin| origin.operand).min().unwrap_or(0);
        let of_faces = self.origins().map(|origins| origins.iter().map(first).collect());
        of_faces.or_else(|| Some(self.sources()?.iter().map(|source| source.operand as usize).collect()))
    }

    /// The defects of the intersection that the B-rep Boolean mended in making it. Each has a warning too.
    pub fn repairs(&self) -> &[Repair] {
        &self.repairs
    }
}
