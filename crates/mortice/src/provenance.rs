//! Where the faces of a result came from, and what was mended on the way.

use mortice_boolean::{Origin, Repair};

use crate::Solid;

/// What the B-rep Boolean says of its result.
#[derive(Debug)]
pub(crate) struct History {
    pub origins: Vec<Vec<Origin>>,
    pub repairs: Vec<Repair>,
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
        self.history.as_deref().map(|history| history.origins.as_slice())
    }

    /// For each face or triangle of what a Boolean returned, the first operand that it came from.
    pub fn face_operands(&self) -> Option<Vec<usize>> {
        let first = |origins: &Vec<Origin>| origins.iter().map(|origin| origin.operand).min().unwrap_or(0);
        let of_faces = self.origins().map(|origins| origins.iter().map(first).collect());
        of_faces.or_else(|| Some(self.sources()?.iter().map(|source| source.operand as usize).collect()))
    }

    /// The defects of the intersection that the B-rep Boolean mended in making it. Each has a warning too.
    pub fn repairs(&self) -> &[Repair] {
        self.history.as_deref().map_or(&[], |history| &history.repairs)
    }
}
