//! The cells into which solids and sheets divide space.

use mortice_brep::{Body, Complex};

use crate::pipeline::{Cut, cut};
use crate::{BooleanError, Options, Origin, Repair, Widening, assemble, classify, labels, retry, verify, widening};

/// Cells that share the faces, edges and vertices in which they meet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fragments {
    /// The cells, ordered by the operands that they lie in.
    pub complex: Complex,
    /// Each of those cells by itself.
    pub fragments: Vec<Fragment>,
    /// For each face of the complex, the input faces that it is a piece of.
    pub origins: Vec<Vec<Origin>>,
    /// What was mended in the intersection graph on the way.
    pub repairs: Vec<Repair>,
    /// Where a wider tolerance was needed than the default and the operands' own gaps.
    pub widenings: Vec<Widening>,
}

/// One cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fragment {
    /// The cell as one solid, with a face for each of its cofaces. It has the label of the first solid that it lies in.
    pub body: Body,
    /// The operands that it lies in, in order.
    pub operands: Vec<usize>,
}

/// Every connected volume that lies in some of the valid `operands` and outside the others.
///
/// A [sheet](Body::is_sheet) divides the cells that it passes right through, and is imprinted on the faces that it lies
/// on. The rest of it is left out.
///
/// ```
/// use mortice_boolean::{Body, DVec3, Options, fragment};
///
/// let (cube, ball) = (Body::cuboid(DVec3::splat(2.0))?, Body::sphere(1.0)?);
/// let cells = fragment(&[&cube, &ball], &Options::default())?.fragments;
/// assert!(cells.iter().map(|cell| &cell.operands[..]).eq([&[0][..], &[0, 1], &[1]]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn fragment(operands: &[&Body], options: &Options) -> Result<Fragments, BooleanError> {
    let fragments = retry::until_done(operands, options.tolerances(operands), |attempt| {
        let Cut { model, graph, pieces, repairs } = cut(operands, attempt)?;
        let walls = classify::walls(&model, &graph, pieces, |_| true)?;
        verify::check_walls(operands, &model, &graph, &walls)?;
        Ok(Fragments { repairs, widenings: widening::all(&model), ..assemble::fragments(&model, graph, walls)? })
    });
    fragments.map(|fragments| labels::inherit_in_cells(fragments, operands))
}
