//! CSG trees over placed operands.

mod json;
mod load;
mod node;
mod placement;
mod read;
pub(crate) mod surface;
mod sweep;
mod tree;

use mortice_csg::Expression;
use mortice_tree::Operation;

use crate::control::cancel::watched;
use crate::pipeline::validate;
use crate::{Error, Options, Solid};
pub(crate) use load::{MAX_NODES, resolve};
pub(crate) use tree::{Node, Primitive};

/// A CSG tree whose operands are read and placed, ready to be evaluated as a whole.
///
/// The operators `|`, `&`, `-` and `^` on a scene only add to its tree.
///
/// ```
/// use mortice::{Options, Scene, Solid};
///
/// let (block, ball, pin) = (Solid::cuboid([4.0; 3])?, Solid::sphere(5.0)?, Solid::cylinder(1.0, 9.0)?);
/// let scene = (Scene::from(block) & ball) - pin;
/// assert_eq!(scene.operands().len(), 3);
/// assert_eq!(scene.evaluate(&Options::new())?.measure().solids, 1);
/// # Ok::<(), mortice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    operands: Vec<Solid>,
    /// The tree, over the operands as they were before its transforms placed them.
    expression: Expression<Solid>,
    warnings: Vec<String>,
}

impl Scene {
    /// The JSON Schema of scene files, for editors.
    pub const SCHEMA: &str = include_str!("../scene.schema.json");

    /// One operation on solids or other scenes. With none, it is empty.
    pub fn combine(operation: Operation, parts: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let (mut operands, mut children, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts.into_iter().map(Into::<Self>::into) {
            children.push(part.expression);
            operands.extend(part.operands);
            warnings.extend(part.warnings);
        }
        Self { operands, expression: Expression::Node(operation, children), warnings }
    }

    /// The solids at the leaves, each in its place.
    pub fn operands(&self) -> &[Solid] {
        &self.operands
    }

    /// Evaluates the whole tree. The result is a B-rep if every operand is one, and a mesh otherwise.
    ///
    /// A B-rep that was not validated when it was read or built is validated now, and may give [`Error::Invalid`].
    pub fn evaluate(&self, options: &Options) -> Result<Solid, Error> {
        if options.watch.is_set() {
            return watched(self.clone(), options, Self::evaluate);
        }
        let _span = tracing::info_span!("evaluate", operands = self.operands.len()).entered();
        options.validate()?;
        // A bare operand is handed back as it is, so that an invalid one can still be stored, measured and drawn.
        let tree = self.expression.tree();
        let is_operation = matches!(tree, mortice_tree::Tree::Node(..));
        let validated = if is_operation { validate::operands(&self.operands)? } else { None };
        let operands = validated.as_ref().unwrap_or(&self.operands);
        let result = Solid::evaluate(operands, &self.expression, &tree, options)?;
        // The pipeline has checked it.
        result.as_brep().filter(|_| is_operation).inspect(|body| body.assume_valid());
        Ok(result.with_warnings(self.warnings.iter().chain(operands.iter().flat_map(Solid::warnings)).cloned()))
    }

    /// What several solids of one file stand for.
    pub(crate) fn union_of(solids: Vec<Solid>, warnings: Vec<String>) -> Self {
        Self { warnings, ..Self::combine(Operation::Union, solids).without_single_root() }
    }

    /// One more operand. A chain of one operation stays one node, however long it grows.
    pub(crate) fn followed_by(mut self, operation: Operation, other: Self) -> Self {
        match &mut self.expression {
            Expression::Node(own, children) if *own == operation && !children.is_empty() => {
                children.push(other.expression);
                self.operands.extend(other.operands);
                self.warnings.extend(other.warnings);
                self
            }
            _ => Self::combine(operation, [self, other]),
        }
    }

    fn without_single_root(self) -> Self {
        match self.expression {
            Expression::Node(_, mut only) if only.len() == 1 => Self { expression: only.remove(0), ..self },
            _ => self,
        }
    }
}

impl From<Solid> for Scene {
    fn from(solid: Solid) -> Self {
        Self { operands: vec![solid.clone()], expression: Expression::Leaf(solid), warnings: Vec::new() }
    }
}
